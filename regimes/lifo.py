"""Last in, first off (LIFO), or priority access: a project's place in the queue is its rank in dispatch."""

from dataclasses import dataclass

from regimes.terms import ConnectionRequest, ConnectionTerms


@dataclass(frozen=True)
class LastInFirstOff:
    """Later connections are curtailed first, without compensation.

    Attributes
    ----------
    name : str
        The regime's name in commands and tables, "lifo".
    """

    name = "lifo"

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        """Ranks a project behind all that signed before it.

        Parameters
        ----------
        request : ConnectionRequest
            The project's application to connect.

        Returns
        -------
        ConnectionTerms
            A `rank` that is the project's position in the queue, with no compensation, export limit or charge.
        """
        return ConnectionTerms(rank=request.queue_position)
