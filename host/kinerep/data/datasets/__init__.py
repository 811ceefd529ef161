"""Recordings with their labels, and what could be wrong with them.

1. label_sheet, labels: the text of labels.csv, and reading and changing its rows.
2. dataset: `load_dataset`, which joins labels to recordings; digest shortens its warnings.
3. health: the check of a dataset, helped by duplicates and mounting.
4. inspection: one recording, as its dataset sees it.

sets and groups are views of the labels. sample is the dataset that ships with kinerep.
"""
