"""A result as text for the terminal."""

import textwrap

from ssray.report.grids import columns_as_read
from ssray.report.view import Grid, View

_WIDTH, _CELL = 100, 48


def _wrapped(row: list[str], text_columns: int) -> list[list[str]]:
    """A long list in the last column of text goes on below."""
    k = text_columns - 1
    if text_columns < 3 or len(row[k]) <= _CELL:
        return [row]
    first, *rest = textwrap.wrap(row[k], _CELL)
    more = ([line if j == k else "" for j in range(len(row))] for line in rest)
    return [[*row[:k], first, *row[k + 1 :]], *more]


def _aligned(grid: Grid) -> list[str]:
    # The title takes the header's empty corner, where it fits.
    header = list(grid.header)
    rows = [header, *([f"  {row[0]}", *row[1:]] if grid.title else row for row in grid.rows)]
    rows = [line for row in rows for line in _wrapped(row, grid.text_columns)]
    header = rows[0]
    room = max(len(row[0]) for row in rows)
    inline = grid.title and not header[0] and len(grid.title) <= room
    header[0] = grid.title if inline else header[0]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            row[k].ljust(w) if k < grid.text_columns else row[k].rjust(w)
            for k, w in enumerate(widths)
        ).rstrip()
        for row in rows
    ]
    title = [grid.title] if grid.title and not inline else []
    return [
        *title,
        *lines,
        *textwrap.wrap(grid.note, _WIDTH, initial_indent="  ", subsequent_indent="  "),
    ]


def render(view: View) -> str:
    beside = (line for text in view.beside() for line in textwrap.wrap(text, _WIDTH))
    facts = [
        textwrap.fill(text, _WIDTH, initial_indent=f"{name} ".ljust(12), subsequent_indent=" " * 12)
        for name, text in view.facts()
    ]
    shown = [*columns_as_read(getattr(view.record, "data", None)), *view.grids(whole=False)]
    tables = (_aligned(grid.tidied()) for grid in shown if grid.rows)
    blocks = [[view.headline(), *beside], facts, *tables]
    text = "\n\n".join("\n".join(block) for block in blocks if block)
    # A column's name must not be able to send commands to the terminal.
    return "".join(c if c == "\n" or c.isprintable() else repr(c)[1:-1] for c in text)
