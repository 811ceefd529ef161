"""Which sensor, where, how fast and which model, answered on the user's own data."""
