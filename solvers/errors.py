"""What the solvers raise."""

from collections.abc import Iterable


class Unsolvable(Exception):
    """The input has no answer under the model.

    The solvers know rows, not ids: the caller fills `{sites}` and `{customers}` in `cause`.
    """

    def __init__(
        self, cause: str, remedy: str = "", *, sites: Iterable[int] = (), customers: Iterable[int] = ()
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.sites = tuple(int(site) for site in sites)
        self.customers = tuple(int(customer) for customer in customers)


class MethodUnavailable(Exception):
    """The method cannot run here. The message gives the cause and the remedy."""


class LicenceProblem(MethodUnavailable):
    """Gurobi's licence is too small, expired or missing."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}. {remedy}")
        self.cause = cause


class Stopped(Exception):
    """Unwinds a method when time is up or the user cancels. The run keeps what was found."""


class Unresolved(Stopped):
    """An engine gave up on the master's numbers. The best plan so far stands, without a proof."""


class CheckFailed(Exception):
    """A method's claim did not survive the independent check: a fault of ours, never of the input."""
