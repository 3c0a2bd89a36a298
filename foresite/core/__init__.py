"""Markets, scenarios and results, and solving one. Nothing here imports the rest of Foresite."""
