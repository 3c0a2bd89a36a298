"""A result as files: layers for a GIS, tables, the map and the report."""
