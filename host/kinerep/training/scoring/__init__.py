"""How well a model does: `folds` keep people aside, and `evaluate` holds windows against the
`truth` with `metrics`, and sets against the labelled `workouts`."""
