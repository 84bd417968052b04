"""Firm access for a yearly transmission charge (TNUoS) that is set at the marginal cost of expanding the links."""

from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class MarginalTnuos:
    """A project buys a firm export limit (TEC) at the marginal cost of the links, which grow to carry it.

    Attributes
    ----------
    name : str
        The regime's name in commands and tables, "tnuos".
    """

    name = "tnuos"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        """Makes every project firm, and charges a new one for the links between it and the hub.

        Parameters
        ----------
        request : ConnectionRequest
            The project's application to connect.

        Returns
        -------
        ConnectionTerms
            A `firm_share` of 1. A new project away from the hub also gets an export limit in MW, for which the links
            grow, and a yearly charge on each MW of it.
        """
        if request.existing or request.at_hub:
            return ConnectionTerms(firm_share=1.0)
        return ConnectionTerms(
            firm_share=1.0,
            export_limit_mw=min(request.capacity_mw, request.grid_room_mw),
            charge_per_export_mw_year=request.grid_cost_per_mw_year,
            expands_grid=True,
        )
