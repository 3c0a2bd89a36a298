"""Compiling inner loops with numba, and keeping them compiled."""
