"""What a person really did, from event logs and `run` results, against what was prescribed.

`report` reads the `sessions`, the `prescription` and what was done in the `clinic`. `summary` works
out the figures, and `documents` writes them as a page with `charts`, or as CSV.
"""
