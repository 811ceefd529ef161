"""Learns to count and judge repetitions.

Start at `fit`. It cuts `clips` of the labelled sets, finds the `periods` of those with no count,
and learns `rules` for counting and then `technique`. `propose` suggests labels for a new recording.
"""
