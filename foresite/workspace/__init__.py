"""Saved scenarios and runs, and the worker processes that solve them."""
