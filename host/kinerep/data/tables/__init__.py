"""From the bytes of a file, or a data frame, to a `table.Table`. Start at `read`.

1. files: the bytes, unpacked.
2. text: the bytes as lines, in whatever encoding.
3. One of three formats:
   - delimited text: printed (undoes ``ax:1 ay:2``), csv_shape (finds the separator and the
     header), csv_rows (reads the rest);
   - json_cbor;
   - in_memory: data frames and arrays.

What one cell means is in cells (numbers and names), dates, unit_names and column_names.
small_sheet and spreadsheet read and write the short tables that hold no samples.
"""
