"""The rules: access regimes and support schemes. A regime does no physics; it only sets connection terms.

- `terms.py` says what a regime is asked, and what it answers.
- `pro_rata.py`, `lifo.py`, `firm.py` and `tnuos.py` are the four presets.
- `amended.py` makes other regimes by changing some terms of one.
- `support.py` has the support schemes.
"""

from regimes.firm import FirmCompensated
from regimes.lifo import LastInFirstOff
from regimes.pro_rata import ProRata
from regimes.terms import Cause, ConnectionRequest, ConnectionTerms, Regime
from regimes.tnuos import MarginalTnuos

__all__ = [
    "Cause",
    "ConnectionRequest",
    "ConnectionTerms",
    "FirmCompensated",
    "LastInFirstOff",
    "MarginalTnuos",
    "ProRata",
    "Regime",
]

PRESETS: dict[str, Regime] = {
    regime.name: regime for regime in (ProRata(), LastInFirstOff(), FirmCompensated(), MarginalTnuos())
}
"""The built-in regimes by name, in the order in which they are compared."""
