"""The r-interdiction median problem with fortification (Church and Scaparra 2007)."""

from solvers.models.fortification.game import Fortification

__all__ = ["Fortification"]
