"""Firm access: every project is paid for the output that it loses."""

from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class FirmCompensated:
    """Consumers pay every project, existing plant too, the margin on the output that it loses.

    Attributes
    ----------
    name : str
        The regime's name in commands and tables, "firm".
    """

    name = "firm"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        """Makes every project fully firm.

        Parameters
        ----------
        request : ConnectionRequest
            The project's application to connect.

        Returns
        -------
        ConnectionTerms
            A `firm_share` of 1, with no export limit or charge.
        """
        return ConnectionTerms(firm_share=1.0)
