"""The SQLite file that holds scenarios, runs and cached answers."""
