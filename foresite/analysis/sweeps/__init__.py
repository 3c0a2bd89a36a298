"""Many solves over a grid of settings, on local workers or on Dask."""
