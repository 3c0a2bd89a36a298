"""The Calibrate page."""

MAP_HEIGHT = 585
"""Under the row of views, in a window of 768 pixels."""
