"""Rebuilds everything in data/ from its sources. data/README.md gives the command."""
