"""report.html: one file, with nothing to fetch and no script."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from ssray.report.figures import chart_svg, charts_of
from ssray.report.grids import columns_as_read
from ssray.report.rerun import rerun_command
from ssray.report.style import Chart
from ssray.report.view import Grid, View, view_of
from ssray.results.stored import Stored, record_of

_SECTIONS = {
    "examples": (
        "What the probability means",
        "Each line is one study's model: the true value against its prediction, in new people. The "
        "dotted line is perfect, with a calibration slope of 1. A flatter line has a slope below "
        "1: that model's predictions are too extreme.",
    ),
    "curves": ("Learning curves", ""),
    "search": ("The search", ""),
    "measures": (
        "How performance varies from one study to the next",
        "A dashed line is the optimal value and shading is the acceptable range. Failed fits are "
        "not drawn.",
    ),
    "individuals": ("Individual risks", ""),
    "assessment": ("Calibration and decisions", ""),
    "centres": ("By centre", ""),
    "coefficients": ("The fitted effects", ""),
    "calibration": ("Calibration and instability", ""),
    "sizes": ("What each interval asks for", ""),
    "widths": ("Widths from one study to the next", "Shading is at or below the target."),
    "sweep": ("Across the sweep", ""),
    "study": ("Figure", "PrAP is the probability of acceptable performance."),
}
_BOXES = " Boxes span the quartiles, and whiskers 95% of models."


def _section(kind: str, charts: list[Chart]) -> dict[str, Any]:
    images = []
    for chart in charts:
        svg, description = chart_svg(chart)
        images.append(
            {"data": base64.b64encode(svg).decode(), "alt": description, "caption": chart.caption}
        )
    (title, note), small = _SECTIONS[kind], charts[0].small
    if kind == "measures" and not small:
        note += _BOXES
    return {"title": title, "note": note, "small": small, "images": images}


def _summary_figure(view: View, kinds: dict[str, list[Chart]]) -> dict[str, Any] | None:
    """It is taken out of `kinds`."""
    kind = view.summary_figure if view.summary_figure in kinds else next(iter(kinds), None)
    return None if kind is None else _section(kind, [kinds[kind].pop(0)])


def _sections(kinds: dict[str, list[Chart]], names: set[str], among: bool) -> list[dict[str, Any]]:
    return [
        _section(kind, charts)
        for kind in _SECTIONS
        if (charts := [c for c in kinds.get(kind, ()) if (c.name in names) == among])
    ]


def _tidied(grids: list[Grid]) -> list[Grid]:
    return [grid.tidied() for grid in grids if grid.rows]


def report_html(result: Stored) -> str:
    view = view_of(record := record_of(result))
    folded_grids, away = view.folded()
    # A kind with no section says no more than its table.
    kinds = {kind: charts for kind, charts in charts_of(result).items() if kind in _SECTIONS}
    figure, summary_grids = _summary_figure(view, kinds), view.summary_grids()
    cautions = [text for text in view.beside() if text in getattr(record, "cautions", ())]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html.jinja").render(
        record=record,
        headline=view.headline(),
        beside=[text for text in view.beside() if text not in cautions],
        paragraph=view.paragraph(),
        facts=view.summary_facts(result),
        summary_grids=_tidied(summary_grids),
        figure=figure,
        references=view.references(result),
        cautions=cautions,
        notes=result.outdated + view.notes(),
        columns=_tidied(columns_as_read(getattr(record, "data", None))),
        sections=_sections(kinds, away, False),
        grids=_tidied([grid for grid in view.grids(whole=True) if grid not in summary_grids]),
        folded_sections=_sections(kinds, away, True),
        folded_grids=_tidied(folded_grids),
        command=rerun_command(record),
    )
