"""Reading, checking and writing recordings and datasets."""
