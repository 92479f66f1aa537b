"""report.html: one file, with nothing to fetch and no script."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from ssray.report.figures import chart_svg, charts_of
from ssray.report.grids import columns_as_read
from ssray.report.rerun import rerun_command
from ssray.report.view import view_of
from ssray.results.stored import Stored, record_of

_SECTIONS = {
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


def _sections(result: Stored) -> list[dict[str, Any]]:
    sections = []
    for kind, charts in charts_of(result).items():
        if kind not in _SECTIONS:  # the table of formulas says as much as its chart
            continue
        images = []
        for chart in charts:
            svg, description = chart_svg(chart)
            images.append(
                {
                    "data": base64.b64encode(svg).decode(),
                    "alt": description,
                    "caption": chart.caption,
                }
            )
        title, note = _SECTIONS[kind]
        small = charts[0].small
        sections.append(
            {
                "title": title,
                "note": note + _BOXES * (kind == "measures" and not small),
                "small": small,
                "images": images,
            }
        )
    return sections


def report_html(result: Stored) -> str:
    record = record_of(result)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html.jinja").render(
        record=record,
        view=view_of(record),
        outdated=result.outdated,
        columns=columns_as_read(getattr(record, "data", None)),
        sections=_sections(result),
        command=rerun_command(record),
    )
