"""The data frames in an R file. Nothing else in it is converted, so a model does no harm."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ssray.base.errors import InputError
from ssray.data.table import StoredFrame
from ssray.data.unpacking import Limit

_MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")
_LATIN1, _UTF8 = 1 << 2, 1 << 3  # flags on a string
_DEEPEST = 4  # lists in lists
_Node = Any  # an object as rdata's parser gives it


def is_r_file(content: bytes) -> bool:
    return content[:8].replace(b"\r", b"").startswith(_MARKS)


def _kind(node: _Node) -> str:
    return node.info.type.name


def _name(symbol: _Node) -> str:
    return (symbol.referenced_object or symbol).value.value.decode(errors="replace")


def _attributes(node: _Node) -> dict[str, _Node]:
    found, pair = {}, node.attributes
    while pair is not None and _kind(pair) == "LIST":
        found[_name(pair.tag)], pair = pair.value
    return found


class RFile:
    def __init__(self, content: bytes, source: str, encoding: str | None, limit: Limit) -> None:
        from ssray.data.r_parser import parse  # with xarray

        found, own = parse(content, limit)
        self._encoding = encoding or own or "utf-8"
        objects = [(_name(symbol) if symbol else "", node) for symbol, node in found]
        # A model keeps a copy of its rows, which is wanted only if there is nothing else.
        self._frames = dict(self._within(objects, False)) or dict(self._within(objects, True))
        if not self._frames:
            raise InputError(f"{source} is an R file with no data frame in it.")

    def column_names(self) -> dict[str, list[str]]:
        """By data frame. That of an .rds file has no name, and one in a list is like study$data."""
        return {
            name: [column for column, _ in self._columns(node)]
            for name, node in self._frames.items()
        }

    def stored(self, name: str) -> StoredFrame:
        columns = list(self._columns(self._frames[name]))
        cells = pd.DataFrame({k: self._cells(*column) for k, (_, column) in enumerate(columns)})
        labels = {column: self._labels(node) for column, (node, _) in columns}
        return StoredFrame(cells.set_axis([column for column, _ in columns], axis=1), labels)

    def _text(self, node: _Node) -> str | None:
        if node.value is None:
            return None
        flags = node.info.gp
        stated = "utf-8" if flags & _UTF8 else "cp1252" if flags & _LATIN1 else self._encoding
        for encoding in (stated, "utf-8"):
            try:
                return node.value.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        return node.value.decode("latin-1")

    def _values(self, node: _Node | None) -> Any:
        if node is None or _kind(node) == "NILVALUE":
            return []
        if _kind(node) == "STR":
            return [self._text(one) for one in node.value]
        return np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)

    def _attribute(self, node: _Node, name: str) -> Any:
        return self._values(_attributes(node).get(name))

    def _members(self, node: _Node) -> list[tuple[str, _Node]]:
        names = self._attribute(node, "names") or [""] * len(node.value)
        return [(name or "", one) for name, one in zip(names, node.value, strict=True)]

    def _within(
        self, objects: list[tuple[str, _Node]], in_models: bool, depth: int = 0
    ) -> Iterator[tuple[str, _Node]]:
        for name, node in objects:
            if _kind(node) != "VEC":
                continue
            classes = self._attribute(node, "class")
            if "data.frame" in classes:
                yield name, node
            elif depth < _DEEPEST and (in_models or not classes or "list" in classes):
                prefix = f"{name}$" if name else ""
                inner = [
                    (f"{prefix}{own or k}", one)
                    for k, (own, one) in enumerate(self._members(node), 1)
                ]
                yield from self._within(inner, in_models, depth + 1)

    def _columns(self, frame: _Node, prefix: str = "") -> Iterator[tuple[str, tuple[_Node, slice]]]:
        """A matrix or a data frame in a column gives several, named as write.csv names them."""
        for own, node in self._members(frame):
            name, shape = prefix + own, self._attribute(node, "dim")
            if "data.frame" in self._attribute(node, "class"):
                yield from self._columns(node, f"{name}.")
            elif len(shape) < 2 or shape[1:].prod() == 1:
                yield name, (node, slice(None))
            else:
                rows, count = int(shape[0]), int(shape[1:].prod())
                margins = _attributes(node).get("dimnames")
                parts = self._values(margins.value[1]) if margins and len(shape) == 2 else []
                for k, part in enumerate(parts or range(1, count + 1)):
                    yield f"{name}.{part}", (node, slice(k * rows, (k + 1) * rows))

    def _cells(self, node: _Node, part: slice) -> pd.Series:
        classes = self._attribute(node, "class")
        if "POSIXlt" in classes:
            fields = dict(self._members(node))
            return _dates(self._values(fields["year"]))
        if _kind(node) == "VEC":
            return pd.Series([self._listed(one) for one in node.value[part]], dtype=object)
        if _kind(node) not in ("LGL", "INT", "REAL", "STR"):
            return pd.Series(list(node.value[part])).astype(str)
        values = self._values(node)[part]
        if "factor" in classes:
            levels = dict(enumerate(self._attribute(node, "levels"), 1))
            order = pd.Series(list(levels.values())).dropna().unique()
            kind = pd.CategoricalDtype(order, ordered="ordered" in classes)
            return pd.Series(values).map(levels).astype(kind)
        if {"Date", "POSIXct"} & set(classes):
            return _dates(values)
        if "integer64" in classes:  # whole numbers in the bits of doubles
            whole = np.asarray(node.value[part]).view(np.int64)
            values = np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        cells = pd.Series(values, dtype=object if _kind(node) == "STR" else float)
        missing = cells.isin(self._attribute(node, "na_values"))
        if len(ends := self._attribute(node, "na_range")) and _kind(node) != "STR":
            missing |= cells.between(*ends)
        return cells.mask(missing).astype("boolean" if _kind(node) == "LGL" else cells.dtype)

    def _listed(self, node: _Node) -> Any:
        """One cell of a column that is a list."""
        if _kind(node) not in ("NILVALUE", "LGL", "INT", "REAL", "STR"):
            return "(list)"
        values = list(self._values(node))
        return values[0] if len(values) == 1 else "; ".join(map(str, values))

    def _labels(self, node: _Node) -> dict[Any, str]:
        """As haven keeps them, and as foreign's read.spss does."""
        attributes = _attributes(node)
        codes = attributes.get("labels") or attributes.get("value.labels")
        if codes is None or _kind(codes) not in ("INT", "REAL"):
            return {}
        return dict(zip(self._values(codes), self._attribute(codes, "names"), strict=False))


def _dates(numbers: Any) -> pd.Series:
    """Only which cells have a date, and which are the same, is ever asked."""
    return pd.Series(pd.to_datetime(np.where(np.isfinite(numbers), numbers, np.nan), unit="ms"))
