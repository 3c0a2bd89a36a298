"""The p-median problem with budgets, existing stores and a radius: the shortest trips, with no rival."""

from solvers.models.median.game import Median

__all__ = ["Median"]
