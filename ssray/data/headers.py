"""Finding the row, or the two rows, that name the columns."""

import re
from collections import Counter
from collections.abc import Sequence

from ssray.data.names import folded, tidy

Rows = Sequence[Sequence[object]]
_NUMBER = re.compile(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")


def looks_numeric(cell: object) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell)))


def _filled(row: Sequence[object]) -> int:
    return sum(bool(str(cell).strip()) for cell in row)


def header_row(rows: Rows, outcome: str) -> int | None:
    """The row that names the outcome. If several do, as a title may, the first of the fullest."""
    wanted = folded(outcome)
    naming = [
        k
        for k, row in enumerate(rows)
        if wanted in folded(" ".join(map(str, row))) and any(folded(cell) == wanted for cell in row)
    ]
    if not naming:  # the name may be joined from two rows
        naming = [
            k
            for k, row in enumerate(rows)
            if any(part and wanted.endswith(f" {part}") for part in map(folded, row))
            and wanted in map(folded, column_names(rows, k, [])[0])
        ]
    return max(naming, key=lambda k: _filled(rows[k]), default=None)


def likely_header(rows: Rows) -> list[str]:
    """The names to offer. None if the row has numbers, since it may then be a patient's."""
    if not rows:
        return []
    place = max(range(len(rows)), key=lambda k: _filled(rows[k]))
    if not any(map(looks_numeric, rows[place])):
        return column_names(rows, place, [])[0]
    # Merged cells leave gaps in both rows of a header, so that a patient's row is fuller.
    first = next(k for k, row in enumerate(rows) if any(map(looks_numeric, row)))
    names = column_names(rows, first - 1, [])[0] if first else []
    return names if _filled(names) >= _filled(rows[place]) - 1 > 0 else []


def column_names(rows: Rows, place: int, notes: list[str]) -> tuple[list[str], int]:
    """The names, and the last row that they take up. Merged cells leave gaps in one of two rows."""
    names = [tidy(cell) for cell in rows[place]]
    repeated = {name for name, count in Counter(names).items() if name and count > 1}
    if all(names) and not repeated:
        return names, place

    def row(k: int) -> list[str]:
        cells = [tidy(cell) for cell in rows[k]] if 0 <= k < len(rows) else []
        return (cells + [""] * len(names))[: len(names)]

    def fills_gaps(other: list[str]) -> bool:
        return not any(map(looks_numeric, other)) and any(
            o and not n for o, n in zip(other, names, strict=True)
        )

    above, below = row(place - 1), row(place + 1)
    if _filled(above) > 1 and (fills_gaps(above) or repeated):
        upper, lower, last = above, names, place
    elif (
        fills_gaps(below)
        and not all(b for b, n in zip(below, names, strict=True) if n)
        and any(map(looks_numeric, row(place + 2)))
    ):
        upper, lower, last = names, below, place + 1
    else:
        return names, place
    counts, joined, group = Counter(lower), [], ""
    for k, (top, own) in enumerate(zip(upper, lower, strict=True)):
        group = top or group
        alone = top and upper is names and upper[k + 1 : k + 2] != [""]  # `own` is then its unit
        joined.append(
            top if alone or not own else f"{group} {own}".strip() if counts[own] > 1 else own
        )
    notes.append("The columns' names were taken from a header of two rows.")
    return joined, last
