"""The bytes of a file, unpacked if need be, and never more than the limits allow."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from kinerep.data import limits
from kinerep.errors import KinerepError

BLOCK_BYTES = 2 << 20
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".json", ".jsonl", ".cbor")
_PACKINGS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_IN_DATASETS = (*TABLE_SUFFIXES, ".labels", ".zip", ".gz", ".bz2", ".xz")
_PACKED_SUFFIX = re.compile(r"(?i)\.(gz|bz2|xz)$")

# zipfile raises the last three for passwords, unknown methods and damaged names.
_UNPACKING_ERRORS = (
    *(OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile),
    *(RuntimeError, NotImplementedError, ValueError),
)


@dataclass(frozen=True)
class File:
    """A file on disk, or one member of a zip archive."""

    path: Path
    member: str | None = None

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def stem(self) -> str:
        name = PurePosixPath(self.member).name if self.member else self.path.name
        return PurePosixPath(_PACKED_SUFFIX.sub("", name)).stem

    def blocks(self, limit: int = limits.FILE_BYTES) -> Iterator[bytes]:
        """The content, in blocks of ``BLOCK_BYTES``."""
        with _explained(self), self._open() as (stream, packed):
            size = self.path.stat().st_size
            if size > limit:
                raise self._too_large(limit)
            count = 0
            while block := stream.read(BLOCK_BYTES):
                count += 1
                if packed and count == 2:  # Before the caller spends time or memory on it.
                    self._check_unpacked_size(size, limit)
                yield block

    @contextmanager
    def _open(self) -> Iterator[tuple[IO[bytes], bool]]:
        if not self.path.is_file():
            state = "is not an ordinary file" if self.path.exists() else "does not exist"
            raise KinerepError(f"{self.path} {state}. Check the path.")
        if self.member:
            with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                yield member, True
            return
        with self.path.open("rb") as stream:
            head = stream.peek(6)
            unpack = next((how for mark, how in _PACKINGS.items() if head.startswith(mark)), None)
            yield (unpack(stream) if unpack else stream), bool(unpack)

    def _check_unpacked_size(self, size: int, limit: int) -> None:
        total = 0
        with self._open() as (stream, _):
            while block := stream.read(BLOCK_BYTES):
                total += len(block)
                if total > limit:
                    raise self._too_large(limit)
                _check_packing(self, total, size)

    def _too_large(self, limit: int) -> KinerepError:
        return KinerepError(
            f"{self}: is larger than {limit >> 20:,} MB, the limit for its kind of file. Split it."
        )


def is_table_name(name: str) -> bool:
    """Whether a file's name suggests samples, rather than notes or a system's litter."""
    parts = PurePosixPath(name.lower()).parts
    if not parts or any(part.startswith((".", "~$", "__macosx")) for part in parts):
        return False
    notes = parts[-1].startswith(("labels.", "readme", "licen", "credit", "notes."))
    return not notes and _PACKED_SUFFIX.sub("", parts[-1]).endswith(TABLE_SUFFIXES)


def files_of(path: Path) -> list[File]:
    """The file at ``path``, or the tables directly in that folder, or those in that archive."""
    with _explained(path):
        if path.is_dir():
            found = [
                File(p) for p in sorted(path.iterdir()) if is_table_name(p.name) and p.is_file()
            ]
        elif is_zip(path):
            found = _members(path)
        else:
            return [File(path)]
    if not found:
        raise KinerepError(
            f"{path}: holds no CSV, JSON or CBOR file. If it is a dataset, give one of its "
            "recordings."
        )
    if len(found) > limits.FILES_IN_RECORDING:
        raise KinerepError(
            f"{path}: holds {len(found)} files, and one recording may have "
            f"{limits.FILES_IN_RECORDING}. If it is a dataset, give one of them."
        )
    return found


def is_zip(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(4) == b"PK\x03\x04"


def _members(path: Path) -> list[File]:
    with zipfile.ZipFile(path) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if {"[Content_Types].xml", "mimetype"} & sizes.keys():
        raise KinerepError(f"{path}: is a spreadsheet. Save it as CSV.")
    if {"log.bin", "activity.bin"} & sizes.keys():
        raise KinerepError(f"{path}: is a logger's binary file. Export the raw samples as CSV.")
    names = [name for name in sorted(sizes) if is_table_name(name)]
    _check_packing(path, sum(sizes[name] for name in names), path.stat().st_size)
    return [File(path, name) for name in names]


def _check_packing(place: object, unpacked: int, packed: int) -> None:
    if unpacked > max(limits.UNPACK_ALWAYS_BYTES, limits.UNPACK_RATIO * packed):
        raise KinerepError(
            f"{place}: unpacks to more than {limits.UNPACK_RATIO} times its size, which is the "
            "limit. If it really is a recording, unpack it first."
        )


@contextmanager
def _explained(place: object) -> Iterator[None]:
    try:
        yield
    except _UNPACKING_ERRORS as error:
        if isinstance(error, OSError) and error.strerror:
            raise KinerepError(f"{place}: cannot be read ({error.strerror}).") from error
        raise KinerepError(
            f"{place}: is damaged or cut short ({error}). Copy or export it again."
        ) from error


def unpack(archive: Path, folder: Path) -> None:
    """Put the tables and label files of a zip archive in ``folder``."""
    with _explained(archive), zipfile.ZipFile(archive) as members:
        wanted = [m for m in members.infolist() if m.filename.lower().endswith(_IN_DATASETS)]
        size = sum(member.file_size for member in wanted)
        _check_packing(archive, size, archive.stat().st_size)
        if size > limits.FILE_BYTES:
            raise File(archive)._too_large(limits.FILE_BYTES)
        members.extractall(folder, wanted)  # It leaves out any ".." in a name.
