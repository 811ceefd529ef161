"""Learns to name a window.

`examples` are the windows' features, and `augmenting` adds altered copies. `choosing` picks
features (`pruning`, by their `costs`) and a classifier (`fitting`). `rehearsal` keeps a summary.
"""
