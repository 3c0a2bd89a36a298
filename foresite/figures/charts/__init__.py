"""Charts of a result, of a solve's progress and of a sweep."""
