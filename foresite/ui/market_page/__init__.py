"""The pieces of the Market page."""
