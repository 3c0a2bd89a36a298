"""Reading and writing tables, layers and scenarios."""
