"""One module for each kind of study, with a function ``run(setup) -> Finding``."""

# Their titles, in the order in which `all` runs them.
KINDS = {
    "sensors": "Sensors",
    "channels": "Channels",
    "rate": "Sample rate",
    "window": "Window",
    "models": "Models",
    "features": "Features",
    "groups": "Groups of exercises",
    "subjects": "Number of people",
    "technique": "Technique",
}
