"""From a dataset to an integer model, and how well that does on people it has not seen."""
