"""A file's bytes, within a limit that applies to what a packed file would unpack to."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.data.options import InMemory
from ssray.settings import checks

_COMPRESSED: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_PART = 1 << 22  # bytes


class Limit(NamedTuple):
    source: str
    most: int  # bytes

    def check(self, size: int, packed: bool = True) -> None:
        if size > self.most:
            gigabytes, rest = divmod(self.most, 1024**3)
            most = f"{self.most / 1e6:g} MB" if rest else f"{gigabytes} GB"
            state = "unpacks to more" if packed else "is larger"
            raise InputError(
                f"data.path={self.source} {state} than the limit of {most}. Save a copy with only "
                "the columns that you need.",
                key="data.path",
            )


def file_content(file: Any) -> tuple[bytes, Limit]:
    if isinstance(file, InMemory):
        limit = Limit(file.name, file.most_bytes)
        limit.check(len(file.content), packed=False)
        return file.content, limit
    path = Path(file).expanduser()
    limit = Limit(str(path), limits.FILE_BYTES)
    try:
        limit.check(path.stat().st_size, packed=False)
        with path.open("rb") as stream, io.BytesIO() as content:
            while part := stream.read(_PART):  # a pipe does not say its size
                limit.check(content.tell() + len(part), packed=False)
                content.write(part)
            return content.getvalue(), limit
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*")]
        raise InputError(
            f"data.path={path} does not exist.{checks.nearest(path.name, others)}", key="data.path"
        ) from None
    except OSError as error:
        raise InputError(
            f"data.path={path} cannot be read: {error.strerror}.", key="data.path"
        ) from error


def decompressed(content: bytes, limit: Limit) -> bytes:
    """These formats do not state their size, so it is first measured with nothing kept."""
    for mark, opener in _COMPRESSED.items():
        if re.match(mark, content):
            with opener(io.BytesIO(content)) as stream:
                while stream.read(_PART):
                    limit.check(stream.tell())
                size = stream.tell()
                stream.seek(0)
                return stream.read(size)
    return content


def unzipped(archive: zipfile.ZipFile, name: str, limit: Limit) -> bytes:
    size = archive.getinfo(name).file_size
    limit.check(size)
    with archive.open(name) as stream:
        return stream.read(size)


def check_columnar(content: bytes, limit: Limit) -> None:
    """Parquet or Feather: by the number of cells, and then batch by batch, for long texts."""
    import pyarrow as pa
    from pyarrow import dataset

    kind = dataset.ParquetFileFormat() if content.startswith(b"PAR1") else dataset.IpcFileFormat()
    file = kind.make_fragment(pa.py_buffer(content))
    widths = (
        max(field.type.bit_width // 8, 1) if pa.types.is_primitive(field.type) else 4
        for field in file.physical_schema
        if not pa.types.is_null(field.type)
    )
    limit.check(file.count_rows() * sum(widths))
    size = 0
    for batch in file.to_batches(batch_size=4096, batch_readahead=0, use_threads=False):
        size += sum(column.nbytes for column in batch if not pa.types.is_dictionary(column.type))
        limit.check(size)
