"""From the bytes of a file to a table, whichever format they are in."""

from itertools import chain

from kinerep.data import limits
from kinerep.data.tables import json_cbor
from kinerep.data.tables.csv_rows import csv_table
from kinerep.data.tables.files import File
from kinerep.data.tables.table import Table
from kinerep.data.tables.text import decoded, encoding_of, whole_lines


def read_table(file: File, notes: list[str]) -> Table:
    """The content decides the format, not the name."""
    place, blocks = str(file), file.blocks()
    head = next(blocks, b"")
    if json_cbor.is_cbor(head):
        return json_cbor.cbor_table(b"".join(file.blocks(limits.CBOR_BYTES)), place, file.stem)
    encoding = encoding_of(head, place)
    if json_cbor.is_json(head[:4096].decode(encoding, "ignore")):
        text = "".join(decoded(file.blocks(limits.JSON_BYTES), encoding, place))
        return json_cbor.json_table(text, place, file.stem, notes)
    return csv_table(whole_lines(chain([head], blocks), encoding, place), place, file.stem)
