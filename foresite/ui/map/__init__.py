"""The interactive map, and the JavaScript that draws it."""
