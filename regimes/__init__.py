"""The rules: access regimes and support schemes. A regime does no physics; it only sets connection terms."""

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
