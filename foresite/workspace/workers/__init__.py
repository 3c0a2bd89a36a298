"""The processes that solve, so that the server never does."""
