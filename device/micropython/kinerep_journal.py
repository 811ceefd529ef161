"""The journal of docs/journal.md, in files, with what is learnt of the wearer.

Give one to ``kinerep_agent.serve``.
"""

import os

import _kinerep

import kinerep

_BLOCK_BYTES = 4096


class Journal:
    """Each block is a file that only grows: changing the middle of one would rewrite the rest."""

    def __init__(self, folder: str = "journal", kilobytes: int = 64) -> None:
        self._folder, self._tracker, self._kept = folder, None, b""
        self._index, self._block = None, b""  # The file last used.
        try:  # noqa: SIM105
            os.mkdir(folder)
        except OSError:
            pass
        self._state = bytearray(_kinerep.journal_bytes())
        self._callback = self._store  # The C holds on to it.
        _kinerep.journal_open(self._state, self._callback, _BLOCK_BYTES, max(kilobytes // 4, 2))

    def begin(self, tracker: "kinerep.Tracker | None") -> None:
        _kinerep.journal_begin(self._state, tracker and tracker._state)
        self._tracker = tracker  # The C points into it.
        if tracker:
            self._recollect()

    def step(self, elapsed_ms: int, unsampled_ms: int = 0) -> None:
        _kinerep.journal_step(self._state, elapsed_ms, unsampled_ms)

    def add(self, event: kinerep.Event) -> None:
        """It must be the last that the tracker gave."""
        _kinerep.journal_add(self._state, self._tracker._state)
        if event.type == kinerep.SET_END:
            self._remember()

    def wearer(self) -> int:
        return _kinerep.journal_wearer(self._state)

    def answer(self, responder: bytearray, kind: int, body: bytes) -> bytes:
        return bytes([_kinerep.journal_answer(self._state, responder, kind, body)])

    def _remember(self) -> None:
        """The file is the wearer's number, then what the tracker has learnt of that person."""
        kept = self.wearer().to_bytes(4, "little") + self._tracker.save_wearer()
        if len(kept) > 4 and kept != self._kept:
            try:
                with open(self._folder + "/wearer.new", "wb") as file:
                    file.write(kept)
                os.rename(self._folder + "/wearer.new", self._folder + "/wearer")
                self._kept = kept
            except OSError:
                pass

    def _recollect(self) -> None:
        try:
            with open(self._folder + "/wearer", "rb") as file:
                self._kept = file.read()
            if int.from_bytes(self._kept[:4], "little") in (0, self.wearer()):
                self._tracker.restore_wearer(self._kept[4:])
        except (OSError, ValueError):
            pass

    def _store(self, offset: int, what: "int | bytes | None") -> bytes:
        """Read so many bytes, write these, or erase. The C reads back, and so learns of a fault."""
        index, at = divmod(offset, _BLOCK_BYTES)
        path = f"{self._folder}/{index}"
        try:
            if what is None:
                self._index = None
                open(path, "wb").close()
                return b""
            if index != self._index:
                with open(path, "rb") as file:
                    self._index, self._block = index, file.read()
            if type(what) is int:
                return self._block[at : at + what]
            self._index = None
            with open(path, "ab") as file:
                file.write(b"\xff" * max(at - len(self._block), 0) + what)
        except OSError:
            pass
        return b""
