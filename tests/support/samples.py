"""What is stored beside a sample model, and compared ever after."""

import zlib

RATE_HZ = 12.5


def outputs(model, trace, fields=None):
    """``fields`` is how many an event had when the sample was stored."""
    stages = trace.window_details(model)
    return {
        "hash": f"{model.hash:08x}",
        "events": [list(event[:fields]) for event in trace.events.tolist()],
        "crc32": {name: zlib.crc32(rows.astype("<i4").tobytes()) for name, rows in stages.items()},
    }
