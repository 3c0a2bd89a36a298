"""Fitting the distance decay and the attractiveness of stores to visits or sales."""
