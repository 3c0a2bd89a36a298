"""Customers split their spending, and the rival reacts."""

from solvers.models.huff.game import Huff

__all__ = ["Huff"]
