"""kinerep beside what an engineer would otherwise use. docs/benchmarks.md holds the results."""
