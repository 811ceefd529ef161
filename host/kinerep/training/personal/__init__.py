"""Adapts a model to one person: `personalize` changes its `recognizer` and its `counter`, and
tests the result on `halves` of their labels."""
