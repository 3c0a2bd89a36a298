"""Minutes by road: the network that a market keeps, and the search on it. `foresite.roads` reads one."""

from foresite.core.travel.travel import MODES, Travel

__all__ = ["MODES", "Travel"]
