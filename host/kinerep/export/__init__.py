"""Models as source that a firmware project can take."""
