"""From a dataset to an integer model, and how well that does on people it has not seen.

Start at `train`. It checks the `options`, and calls `learning` once for the model and once for each
fold of `validation`. That learns `recognition`, then `repetitions`, within any `budget` that
`sizing` measures. `scoring` gives the figures, and `personal` adapts a model to one person.
"""
