"""The counter again, in numpy and Python's own integers. It equals the C to the bit.

Each file has a twin in csrc, which explains the method and the constants. Start at `states`. It
works on the shared `state`, and reads the `history` as a `shape` at a time. `evidence` starts a
search, `cut` or `match` finds cycles, and `proof` opens a set. `technique` judges a repetition,
and `profile` and `mounting` review the set.
"""
