"""Which sensor, where, how fast and which model, answered on the user's own data.

`study` picks the `windows` to score and deals the people into `folds`; with the `signals` and their
feature `bank`, those are the `setup`. Each of the `kinds` varies a `recipe`, and tries it as it
ships (`integer`) and in floating point (`host`: `classifiers`, `convolution`). The `runner` spreads
and caches that work. Its `scores` become `findings`, which `display` and `report` write out.

One kind each uses `rankings` (features) and `power_law` (subjects). The technique study uses
`judging_integer`, `judging_host`, `zero_velocity` and `verdicts`.
"""
