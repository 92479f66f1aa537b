"""Putting charts on matplotlib figures. pyplot and its global state are never used."""

import contextlib
import io
import logging
import math
import textwrap
import threading
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssray.base.errors import InputError
from ssray.base.sharing import without_warnings
from ssray.report.style import Chart, literal
from ssray.report.view import view_of
from ssray.results.stored import Stored, record_of
from ssray.settings import checks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ONE_AT_A_TIME = threading.RLock()
_STYLE: Any = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "ssray",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial", "sans-serif"],
}
_LARGE, _SMALL = (5.0, 3.5), (3.3, 2.3)  # inches


def charts_of(result: Stored) -> dict[str, list[Chart]]:
    """By kind, the main one first. A kind with nothing to show is left out."""
    kinds = view_of(record_of(result)).charts(result)
    return {kind: charts for kind, charts in kinds.items() if charts}


@contextlib.contextmanager
def _styled() -> Iterator[None]:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    import matplotlib

    # Matplotlib's style is the whole process's. It warns of glyphs that a browser will have.
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), without_warnings():
        yield


def _sheet(charts: Sequence[Chart]) -> "Figure":
    from matplotlib.figure import Figure

    width, height = _SMALL if charts[0].small else _LARGE
    columns = min(len(charts), 3 if charts[0].small or len(charts) % 3 == 0 else 2)
    rows = math.ceil(len(charts) / columns)
    sheet = Figure(figsize=(width * columns, (height + 0.3) * rows), layout="constrained", dpi=150)
    for chart, cell in zip(
        charts, sheet.subfigures(rows, columns, squeeze=False).flat, strict=False
    ):
        chart.draw(cell.subplots())
        if chart.caption:
            cell.suptitle(literal(textwrap.fill(chart.caption, 62)), fontsize=9.5)
    # A notebook shows a figure by itself only after pyplot has been imported.
    vars(sheet)["_repr_png_"] = partial(_png, sheet)
    return sheet


def _png(sheet: "Figure") -> bytes:
    stream = io.BytesIO()
    sheet.savefig(stream, format="png", dpi=100)
    return stream.getvalue()


def figure(result: Stored, kind: str | None) -> "Figure":
    charts = charts_of(result)
    if not charts:
        raise InputError("This result has nothing to plot.")
    with _styled():
        return _sheet(charts[checks.choice("kind", kind or next(iter(charts)), charts)])


def save_figures(result: Stored, folder: Path, suffix: str) -> None:
    with _styled():
        for kind, charts in charts_of(result).items():
            _sheet(charts).savefig(folder / f"{kind}.{suffix}")
    if result["command"] == "study" and result["swept"] == ["study"]:
        for name in result["parts"]:
            save_figures(result.part(name), folder / name, suffix)


def chart_svg(chart: Chart) -> tuple[bytes, str]:
    """The image, and words for a reader who cannot see it."""
    with _styled():
        from matplotlib.figure import Figure

        size = _SMALL if chart.small else _LARGE
        sheet = Figure(size, layout=None if chart.plain else "constrained")
        axes = sheet.add_axes((0.17, 0.2, 0.77, 0.72)) if chart.plain else sheet.subplots()
        chart.draw(axes)
        stream = io.BytesIO()
        sheet.savefig(
            stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return stream.getvalue(), f"{axes.get_ylabel()} against {axes.get_xlabel()}".replace(r"\$", "$")
