from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class ProRata:
    """Everyone behind a constraint is curtailed by the same share, without compensation."""

    name = "pro_rata"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        return ConnectionTerms(rank=0)
