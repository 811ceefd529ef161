"""Fitted estimator to integer classifier to C or bytes. Knows nothing of sensors. Internal."""
