"""Speed and memory, measured. docs/benchmarks.md holds the method and the figures."""
