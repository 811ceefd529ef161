"""Recordings with their labels. Start at `dataset`."""
