"""From the bytes of a file, or a data frame, to rows and columns."""
