"""rdata's parser, taught to step over the parts of saved models that it does not know."""

from typing import Any

import numpy as np
from rdata import parser
from rdata.parser._ascii import ParserASCII
from rdata.parser._xdr import ParserXDR

from ssray.data.unpacking import Limit

# R's codes, from its serialize.c.
_WEAK_REFERENCE, _RAW, _NULL = 23, 24, 254
_NAMED_ENVIRONMENTS = (247, 248, 249)
_CONSTANTS = (250, 252)  # the base namespace, and the value of what has none
_WITHOUT_FLAGS = (2, 6, 21, 239, 240, 243, 244)  # where they stand in bytecode
_HAS_ATTRIBUTES = 1 << 9


class _Tolerant(parser._parser.Parser):
    _read_ahead: int | None = None

    def read_bytes(self, count: int) -> bytes:
        raise NotImplementedError

    def parse_int(self) -> int:
        number, self._read_ahead = self._read_ahead, None
        return super().parse_int() if number is None else number

    def parse_R_object(  # noqa: N802
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> Any:
        if info_int in _WITHOUT_FLAGS:
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        # A function inside bytecode has its own list of repeats, so none is handed down.
        flags = self.parse_int()
        kind = flags & 0xFF
        unknown = kind in (_WEAK_REFERENCE, _RAW, *_NAMED_ENVIRONMENTS, *_CONSTANTS)
        self._read_ahead = _NULL if unknown else flags
        node = super().parse_R_object(reference_list)
        if kind == _RAW:
            node.info.type, node.value = parser.RObjectType.RAW, self.read_bytes(self.parse_int())
        elif kind in _NAMED_ENVIRONMENTS:
            self.parse_int()
            for _ in range(self.parse_int()):
                self.parse_R_object(reference_list)
        if kind in (_WEAK_REFERENCE, *_NAMED_ENVIRONMENTS):
            reference_list.append(node)
        if unknown and flags & _HAS_ATTRIBUTES:
            node.attributes = self.parse_R_object(reference_list)
        return node

    def objects(self, workspace: bool) -> list[tuple[Any, Any]]:
        """Each with its symbol. rdata's own recursion would end at some hundreds of them."""
        references: list[Any] = []
        if not workspace:
            return [(None, self.parse_R_object(references))]
        found = []
        while self.parse_int() != _NULL:
            found.append((self.parse_R_object(references), self.parse_R_object(references)))
        return found


class _Binary(_Tolerant, ParserXDR):
    def read_bytes(self, count: int) -> bytes:
        return self.parse_string(count)


class _Text(_Tolerant, ParserASCII):
    def read_bytes(self, count: int) -> bytes:
        return bytes(int(self._readline(), 16) for _ in range(count))

    def parse_double_array(self) -> Any:
        """Older versions of rdata stop at an NA."""
        return np.array(
            [self._readline().replace("NA", "nan") for _ in range(self.parse_int())], float
        )


def parse(content: bytes, limit: Limit) -> tuple[list[tuple[Any, Any]], str | None]:
    """The objects, each with its symbol, and the encoding of texts that do not state their own."""
    size = len(content)

    def counted(expand: Any) -> Any:
        """R stores 1:n as three numbers, whatever n is."""

        def checked(state: Any) -> Any:
            nonlocal size
            size += 8 * int(state.value[0])
            limit.check(size)
            return expand(state)

        return checked

    compact = {
        name: counted(expand) if name.startswith(b"compact") else expand
        for name, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    workspace = content.startswith(b"RD")
    start = content.index(b"\n") + 1 if workspace else 0
    kind = _Binary if content[start : start + 1] == b"X" else _Text
    body = memoryview(content)[content.index(b"\n", start) + 1 :]
    reader = kind(body, expand_altrep=True, altrep_constructor_dict=compact)
    encoding = reader.parse_extra_info(reader.parse_versions()).encoding
    objects = reader.objects(workspace)
    reader.check_complete()
    return objects, encoding
