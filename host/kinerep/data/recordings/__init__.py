"""From a table to a `Recording`. Start at `read`."""
