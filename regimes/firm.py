from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class FirmCompensated:
    """Consumers pay every project, existing plant too, the margin on the output that it loses."""

    name = "firm"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        return ConnectionTerms(firm_share=1.0)
