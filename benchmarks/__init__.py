"""Speed and memory, measured. docs/benchmark-rows.md holds the method."""
