"""What can go wrong with saved work and with workers."""

from foresite.core.errors import ForesiteError

MEMORY_REMEDY = "Merge nearby customers, keep fewer sites, or close other programs."


class WorkspaceError(ForesiteError):
    """The workspace cannot be read or written."""


class NotFound(WorkspaceError):
    """No saved scenario or run has this id."""


class StaleRevision(WorkspaceError):
    """The scenario was saved from somewhere else after the caller read it."""


class WorkerLost(ForesiteError):
    """The worker process ended before it answered."""
