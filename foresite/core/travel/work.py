"""How long work on roads reports its progress, and is stopped."""

from collections.abc import Callable
from dataclasses import dataclass

from foresite.core.errors import ForesiteError

OnProgress = Callable[[str, float | None], object]
"""Told what is being done, and the share of it that is done if that is known."""


class Cancelled(ForesiteError):
    """The user stopped the work."""


@dataclass(frozen=True)
class Work:
    """The caller's two callbacks."""

    progress: OnProgress | None = None
    cancelled: Callable[[], bool] | None = None

    def report(self, text: str, share: float | None = None) -> None:
        """Raises `Cancelled` once the user has asked to stop."""
        if self.cancelled is not None and self.cancelled():
            raise Cancelled("Stopped before the end. Nothing was changed.")
        if self.progress is not None:
            self.progress(text, share)


UNWATCHED = Work()
