"""Algorithms that know no model."""
