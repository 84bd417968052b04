"""Pro-rata curtailment, or open access: no project has priority, and none is compensated."""

from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class ProRata:
    """Everyone behind a constraint is curtailed by the same share, without compensation.

    Attributes
    ----------
    name : str
        The regime's name in commands and tables, "pro_rata".
    """

    name = "pro_rata"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        """Gives every project the same rank.

        Parameters
        ----------
        request : ConnectionRequest
            The project's application to connect.

        Returns
        -------
        ConnectionTerms
            A `rank` of 0, with no compensation, export limit or charge.
        """
        return ConnectionTerms(rank=0)
