"""Distances, projections and capture regions."""
