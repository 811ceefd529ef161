"""Self-contained HTML reports in one style, their plots, and CSV that is safe to open."""
