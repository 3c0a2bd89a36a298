"""The rival is out for itself: keep the most demand against the reply that wins the rival most."""

from solvers.models.nearest.stackelberg.game import Stackelberg

__all__ = ["Stackelberg"]
