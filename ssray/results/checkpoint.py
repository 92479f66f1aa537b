"""Finished batches, kept so that an interrupted run does not repeat them.

The file is a log. Each entry has its own checksum, so a torn or damaged one costs only itself and
those after it. A resumed run replays its steps and finds their replicates here.
"""

import contextlib
import json
import math
import struct
import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.quantity import Quantity
from ssray.results.batches import Batch, Fits, Request
from ssray.version import __version__

_PREFIX = struct.Struct("<IQI")  # the lengths of the header and the values, and their CRC-32


class _Entry(NamedTuple):
    values: Floats  # of every array, one after another
    shapes: list[list[list[int]]]  # by analysis, and then by array
    note: str

    def batch(self, quantities: Sequence[Quantity]) -> Batch:
        ends = np.cumsum([math.prod(shape) for shapes in self.shapes for shape in shapes])
        flat = iter(np.split(self.values, ends[:-1]))
        fits = (Fits(quantities, *(next(flat).reshape(s) for s in one)) for one in self.shapes)
        return Batch(list(fits), self.note)


class Checkpoint:
    """With no path it keeps nothing."""

    def __init__(
        self, path: Path | None = None, owner: str = "", warn: Callable[[str], None] = print
    ) -> None:
        self._path, self._warn = path, warn
        self._owner = f"{owner} {__version__}"  # another version may draw other replicates
        self._saved: dict[tuple[str, int], dict[Request, _Entry]] = defaultdict(dict)
        self.restored = 0
        if path is not None and path.is_file():
            self._restore(path)

    def _restore(self, path: Path) -> None:
        content = path.read_bytes()
        position, version = self._read(content)
        if position == len(content):
            return
        if version:
            self._warn(
                f"{path.parent} was begun by ssray {version}, whose replicates may differ from "
                "this version's, so the run starts again."
            )
        else:
            self._warn(f"Part of {path} is damaged; that work will be done again.")
        with path.open("r+b") as stream:
            stream.truncate(position)

    def _read(self, log: bytes) -> tuple[int, str | None]:
        """How much of it could be used, and the version of another that wrote the rest."""
        content, position = memoryview(log), 0
        while position + _PREFIX.size <= len(content):
            header_size, values_size, checksum = _PREFIX.unpack_from(content, position)
            body = content[position + _PREFIX.size :][: header_size + values_size]
            if (
                not header_size
                or len(body) < header_size + values_size
                or zlib.crc32(body) != checksum
            ):
                break
            owner, stage, request, shapes, note = json.loads(bytes(body[:header_size]))
            if owner != self._owner:
                return position, owner.rpartition(" ")[2]
            values = np.frombuffer(body[header_size:], "<f8")
            self._saved[stage, request[0]][Request(*request)] = _Entry(values, shapes, note)
            self.restored += Request(*request).size
            position += _PREFIX.size + len(body)
        return position, None

    def take(
        self, stage: str, request: Request, quantities: Sequence[Quantity]
    ) -> list[tuple[Request, Batch]]:
        """The saved batches within a request, in order."""
        saved = self._saved.get((stage, request.n), {})
        inside = sorted(r for r in saved if request.start <= r.start and r.stop <= request.stop)
        return [(part, saved.pop(part).batch(quantities)) for part in inside]

    def add(self, stage: str, request: Request, batch: Batch) -> None:
        if self._path is not None:
            self.append(self._entry(stage, request, batch))

    def _entry(self, stage: str, request: Request, batch: Batch) -> bytes:
        shapes = [[array.shape for array in fits.arrays] for fits in batch.fits]
        header = json.dumps([self._owner, stage, request, shapes, batch.note]).encode()
        arrays = (array for fits in batch.fits for array in fits.arrays)
        body = header + b"".join(array.astype("<f8").tobytes() for array in arrays)
        return _PREFIX.pack(len(header), len(body) - len(header), zlib.crc32(body)) + body

    def append(self, entries: bytes) -> None:
        if self._path is None:
            return
        try:
            with self._path.open("ab") as stream:
                stream.write(entries)
        except OSError as error:
            self._warn(f"Cannot write {self._path} ({error.strerror}); going on without it.")
            self._path = None

    def relay(self) -> "Relay":
        log = self._path.read_bytes() if self._path and self._path.is_file() else b""
        return Relay(self._owner, log, self._path is not None)


class Relay(Checkpoint):
    """A checkpoint's copy in a process that writes no files. It hands its new entries back."""

    def __init__(self, owner: str, log: bytes, kept: bool) -> None:
        super().__init__()
        self._owner, self._kept = owner, kept
        self._unsent: list[bytes] = []
        self._read(log)

    def add(self, stage: str, request: Request, batch: Batch) -> None:
        if self._kept:
            self._unsent.append(self._entry(stage, request, batch))

    def unsent(self) -> bytes:
        entries, self._unsent = b"".join(self._unsent), []
        return entries


def begun_by(path: Path) -> str | None:
    """The version that wrote the first entry, if that can be read."""
    with contextlib.suppress(OSError, ValueError, struct.error), path.open("rb") as stream:
        header_size = _PREFIX.unpack(stream.read(_PREFIX.size))[0]
        return str(json.loads(stream.read(header_size))[0]).rpartition(" ")[2]
    return None


def discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
