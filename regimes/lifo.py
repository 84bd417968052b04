from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class LastInFirstOff:
    """Later connections are curtailed first, without compensation."""

    name = "lifo"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        return ConnectionTerms(rank=request.queue_position)
