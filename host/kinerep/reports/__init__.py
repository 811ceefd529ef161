"""What people read. The `model_card` and `adherence` are each a `page` with `plots`.

`recording_plot` and `workout_plot` draw a signal with its labels, or with what a model found."""
