"""Working out the encoding of a text file that a user gives us."""

import codecs
import re
from typing import NamedTuple

from ssray.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 20


class Encoding(NamedTuple):
    name: str
    guessed: bool = False  # a legacy code page does not say which one it is


def _decodes(content: bytes, name: str) -> bool:
    decoder = codecs.getincrementaldecoder(name)()
    try:
        for start in range(0, len(content), _CHUNK):
            decoder.decode(content[start : start + _CHUNK], final=start + _CHUNK >= len(content))
    except UnicodeError:
        return False
    return True


def find_encoding(content: bytes, source: str, stated: str | None = None) -> Encoding:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:4096]
    if marked is None and stated is None and start.count(0) > len(start) / 8:
        wide = "32" if start.count(0) > 0.6 * len(start) else "16"
        marked = f"utf-{wide}-{'le' if start[1::2].count(0) > start[::2].count(0) else 'be'}"
    if (name := marked or stated) is not None:
        if not _decodes(content, name):
            raise InputError(f"{source} is not valid {name} text. Save it again as UTF-8.")
        return Encoding(name)
    if 0 in start:
        line = start.count(b"\n", 0, start.index(0)) + 1
        if line > 1 and start.count(0) < 10 and not re.search(rb"[\x01-\x08]", start):
            raise InputError(f"{source}, line {line}: it has a NUL character. Remove it.")
        raise InputError(f"{source} is not a text file, or in a format that ssray reads.")
    if _decodes(content, "utf-8"):
        return Encoding("utf-8")
    return Encoding("cp1252" if _decodes(content, "cp1252") else "latin-1", guessed=True)
