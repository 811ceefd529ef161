"""Benchmarks that use the studio in a browser. They need chromium and playwright."""
