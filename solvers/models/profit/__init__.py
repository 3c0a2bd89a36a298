"""Beresnev's competitive facility location problem: both firms pay for sites and want profit."""

from solvers.models.profit.game import Profit

__all__ = ["Profit"]
