"""A folder that programs an emulated board, as the USB drive of a real one does."""

import io
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from intelhex import IntelHex

_LAST_LINE = ":00000001FF"


@contextmanager
def usb_drive(origin: int, program: Callable[[bytes], None]) -> Iterator[Path]:
    """``program`` is given the bytes from ``origin`` of each hex file, which then disappears."""
    stop = threading.Event()

    def watch(folder: Path) -> None:
        while not stop.wait(0.02):
            for file in folder.glob("*.hex"):
                if (text := file.read_text(errors="replace")).rstrip().endswith(_LAST_LINE):
                    program(IntelHex(io.StringIO(text)).tobinstr(start=origin))
                    file.unlink()

    with tempfile.TemporaryDirectory(prefix="kinerep-drive-") as folder:
        Path(folder, "EMULATED.TXT").touch()  # A mounted drive is never empty.
        thread = threading.Thread(target=watch, args=(Path(folder),), daemon=True)
        thread.start()
        try:
            yield Path(folder)
        finally:
            stop.set()
            thread.join()
