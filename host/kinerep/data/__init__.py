"""From files to labelled recordings. Each package builds on the one before.

tables: the bytes of a file, as rows and columns.
recordings: a table, as a `Recording` with known units on an even clock.
datasets: recordings with their labels, and what could be wrong with them.

Beside them is what they share: `recording` and `label` (the results), `options` (the user's
flags), `layout` (where a dataset's files are), `limits` and `wording`.
"""
