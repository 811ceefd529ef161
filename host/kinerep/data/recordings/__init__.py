"""From tables to a `Recording`. `read.read_sources` calls these stages in order.

1. sources: the files of one recording, each of which opens as a table.
2. columns: which to read, by columns_flag, or else by axis_columns and time_columns.
3. signals: x, y and z of one thing, rid of faults, and timed by clock and sample_rate.
4. sensors: each one's best signal, brought to g by units, which asks gravity and offset.
   diagnosis then warns of what is wrong with it.
5. align: all sensors on one even grid.

write saves a recording.
"""
