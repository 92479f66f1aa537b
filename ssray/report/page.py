"""report.html: one file, with nothing to fetch and no script."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from ssray.report.figures import chart_svg, charts_of
from ssray.report.grids import columns_as_read
from ssray.report.rerun import rerun_command
from ssray.report.style import Chart
from ssray.report.view import view_of
from ssray.results.stored import Stored, record_of

_SECTIONS = {
    "examples": (
        "What the probability means",
        "Each line is one study's model: the true value against its prediction, in new people. The "
        "dotted line is perfect. So few studies illustrate the probability, and do not estimate "
        "it.",
    ),
    "search": ("The search", ""),
    "measures": (
        "How performance varies from one study to the next",
        "A dashed line is the optimal value and shading is the acceptable range. Failed fits are "
        "not drawn.",
    ),
    "individuals": ("Individual risks", ""),
    "coefficients": ("The fitted effects", ""),
    "calibration": ("Calibration and instability", ""),
    "sizes": ("What each interval asks for", ""),
    "widths": ("Widths from one study to the next", "Shading is at or below the target."),
    "sweep": ("Across the sweep", ""),
    "study": ("Figure", ""),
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


def _sections(result: Stored, away: set[str]) -> list[list[dict[str, Any]]]:
    """Those that are shown, and those that are folded away."""
    kinds = charts_of(result)  # a kind with no section says no more than its table
    return [
        [
            _section(kind, charts)
            for kind in _SECTIONS
            if (charts := [c for c in kinds.get(kind, ()) if (c.name in away) == folded])
        ]
        for folded in (False, True)
    ]


def report_html(result: Stored) -> str:
    view = view_of(record := record_of(result))
    folded_grids, away = view.folded()
    sections, folded_sections = _sections(result, away)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html.jinja").render(
        record=record,
        view=view,
        outdated=result.outdated,
        columns=columns_as_read(getattr(record, "data", None)),
        sections=sections,
        folded_sections=folded_sections,
        folded_grids=folded_grids,
        command=rerun_command(record),
    )
