from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class MarginalTnuos:
    """A project buys a firm export limit (TEC) at the marginal cost of the links, which grow to carry it."""

    name = "tnuos"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        if request.existing or request.at_hub:
            return ConnectionTerms(firm_share=1.0)
        return ConnectionTerms(
            firm_share=1.0,
            export_limit_mw=min(request.capacity_mw, request.grid_room_mw),
            charge_per_export_mw_year=request.grid_cost_per_mw_year,
            expands_grid=True,
        )
