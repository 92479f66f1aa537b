"""rdata's parser, taught to step over the parts of saved models that it does not know."""

from typing import Any

from rdata import parser
from rdata.parser._ascii import ParserASCII
from rdata.parser._xdr import ParserXDR

from ssray.data.unpacking import Limit

# R's codes for types, from its serialize.c.
_WEAK_REFERENCE, _RAW = 23, 24
_NAMED_ENVIRONMENTS = (248, 249, 250)
_CONSTANTS = (247, 252)  # the base namespace, and the value of what has none
_SPECIAL_IN_BYTECODE = (2, 6, 21, 239, 240, 243, 244)  # these have no flags of their own
_HAS_ATTRIBUTES, _NULL = 1 << 9, 254


class _Tolerant:
    _read_ahead: int | None = None

    def parse_int(self: Any) -> int:
        number, self._read_ahead = self._read_ahead, None
        return super().parse_int() if number is None else number  # type: ignore[misc]

    def parse_R_object(  # noqa: N802
        self: Any, references: Any = None, repeats: Any = None, info_int: int | None = None
    ) -> Any:
        references = [] if references is None else references
        known = super().parse_R_object  # type: ignore[misc]
        if info_int is not None and info_int in _SPECIAL_IN_BYTECODE:
            return known(references, repeats, info_int)
        flags = self.parse_int()
        kind = flags & 0xFF
        if kind not in (_WEAK_REFERENCE, _RAW, *_NAMED_ENVIRONMENTS, *_CONSTANTS):
            self._read_ahead = flags
            return known(references, repeats)
        self._read_ahead = _NULL
        blank = known(references, repeats)
        if kind == _RAW:
            self.skip_bytes(self.parse_int())
        elif kind in _NAMED_ENVIRONMENTS:
            self.parse_int()
            for _ in range(self.parse_int()):
                self.parse_R_object(references, repeats)
        if kind == _WEAK_REFERENCE or kind in _NAMED_ENVIRONMENTS:
            references.append(blank)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references, repeats)
        return blank


class _Binary(_Tolerant, ParserXDR):
    def skip_bytes(self, count: int) -> None:
        self.parse_string(count)


class _Text(_Tolerant, ParserASCII):
    def skip_bytes(self, count: int) -> None:
        for _ in range(count):
            self._readline()


def parse(content: bytes, limit: Limit) -> Any:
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
    start = content.index(b"\n") + 1 if content.startswith(b"RD") else 0
    kind = _Binary if content[start : start + 1] == b"X" else _Text
    body = memoryview(content)[content.index(b"\n", start) + 1 :]
    return kind(body, expand_altrep=True, altrep_constructor_dict=compact).parse_all()
