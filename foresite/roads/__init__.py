"""Getting roads: from OpenStreetMap, a line layer, Geofabrik or a router; and the stores on the same map."""
