"""The rival may do anything: minimise what we could come to regret."""

from solvers.models.nearest.regret.game import Regret

__all__ = ["Regret"]
