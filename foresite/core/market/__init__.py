"""Customers, sites and the distances between them."""

from foresite.core.market.market import Market, Units

__all__ = ["Market", "Units"]
