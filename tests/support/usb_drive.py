"""A folder that acts as a USB drive: it takes an image, drops it, and may leave FAIL.TXT."""

import threading


class UsbDrive:
    def __init__(self, folder, board_id="9901", failure=None, take=lambda image: None):
        self.folder, self.image, self._failure = folder, None, failure
        self._take = take
        folder.mkdir()
        (folder / "DETAILS.TXT").write_text(f"# DAPLink Firmware\r\nUnique ID: {board_id}0000\r\n")
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stop.set()
        self._thread.join()

    def _watch(self):
        while not self._stop.wait(0.01):
            for file in [*self.folder.glob("*.hex"), *self.folder.glob("*.uf2")]:
                content = file.read_bytes()
                if _is_whole(content):
                    self.image = content
                    self._take(content)
                    (self.folder / "FAIL.TXT").unlink(missing_ok=True)
                    if self._failure:
                        (self.folder / "FAIL.TXT").write_text(self._failure)
                    file.unlink()


def _is_whole(content):
    if content.startswith(b"UF2\n"):
        return len(content) == 512 * int.from_bytes(content[24:28], "little")
    return content.rstrip().endswith(b":00000001FF")


def memory_from_uf2(content, family):
    """Bytes by address, as a bootloader of that family would store them."""
    memory = {}
    for number, at in enumerate(range(0, len(content), 512)):
        block = content[at : at + 512]
        assert block[:8] == b"UF2\nWQ]\x9e" and block[508:] == b"\x30\x6f\xb1\x0a"
        flags, address, size, index, total, identity = memoryview(block[8:32]).cast("I")
        assert (index, total, address % 256, size) == (number, len(content) // 512, 0, 256)
        assert (flags, identity) == ((0x2000, family) if family else (0, 0))
        memory.update(enumerate(block[32 : 32 + size], address))
    return memory
