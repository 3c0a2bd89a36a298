"""The rival stands still and customers split their spending (Lin and Tian 2021)."""

from solvers.models.choice.limited_choice.game import LimitedChoice

__all__ = ["LimitedChoice"]
