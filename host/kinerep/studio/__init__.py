"""The local web app. The dataset folder is its only store."""
