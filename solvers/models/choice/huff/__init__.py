"""Customers split their spending, and the rival reacts."""

from solvers.models.choice.huff.game import Huff

__all__ = ["Huff"]
