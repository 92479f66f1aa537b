"""report.html: one file, with nothing to fetch and no script."""

import base64
import html
from pathlib import Path
from typing import Any

import jinja2

from ssray.api.result import Result
from ssray.formulas.sensitivity import input_sensitivity
from ssray.report import protocol
from ssray.report.figures import chart_svg, charts_of
from ssray.report.grids import Grid, grids_of
from ssray.report.rerun import rerun_command
from ssray.report.text import notes
from ssray.report.words import Record, facts, headline, number, prevalence_word
from ssray.runs.settings import make_criteria, make_scenario

_SECTIONS = {
    "search": ("The search for n", ""),
    "measures": (
        "How performance varies from one study to the next",
        "A dashed line is the optimal value and shading is the acceptable range. Failed fits are "
        "not drawn.",
    ),
    "individuals": ("Individual risks", ""),
    "coefficients": ("The fitted effects", ""),
    "sweep": ("Across the sweep", ""),
    "study": ("Figure", ""),
}
_BOXES = " Boxes span the quartiles, and whiskers 95% of models."


def _formulas_fit(record: Record) -> bool:
    """They are for maximum likelihood, and know nothing of fits that fail or separate."""
    troubled = record["failed_fits"] + record.get("separated_fits", 0)
    mle = record["config"]["method"]["name"] == "mle"
    return record["status"] == "converged" and mle and troubled <= 0.01 * record["replicates"]


def _sensitivity(record: Record) -> Grid | None:
    simulated = record["command"] == "size"
    if "analytic" not in record or (simulated and not _formulas_fit(record)):
        return None
    # The formulas see only the summary numbers.
    scenario = {key: value for key, value in record["scenario"].items() if key != "sampler"}
    answer = record.get("n") or record["analytic"]["refined"] or record["analytic"]["riley"]
    criteria = make_criteria(record["config"]["criterion"])
    table = input_sensitivity(make_scenario(scenario), criteria, answer, simulated)
    if table is None:
        return None
    share = prevalence_word(record["outcome"])
    strength = "R²" if table.key == "r2" else "C"
    source = "the refined formula" if table.formula == "refined" else "Riley's criteria"
    how = f"From {source}, not from simulation."
    if simulated:
        source = source.replace("criteria", "criterion for the slope")
        how = (
            f"The marked cell is the simulated answer. The others are not simulated: they scale it "
            f"as {source} scales, and are approximate."
        )
    rows = [
        [f"{strength} {value:.3g}", *map(number, row)]
        for value, row in zip(table.strengths, table.n, strict=True)
    ]
    rows[table.centre[0]][table.centre[1] + 1] = f"▸ {answer:,}"
    return Grid(
        "If the assumptions are a little off",
        ["", *("n" if value is None else f"{share} {value:.3g}" for value in table.prevalences)],
        rows,
        f"{how} An optimistic {strength} makes a study too small, so choose it with caution.",
    )


def _sections(result: Result) -> list[dict[str, Any]]:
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


def report_html(result: Result) -> str:
    record = result.to_dict()
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html.jinja").render(
        record=record,
        headline=headline(record),
        paragraph=protocol.paragraph(record),
        notes=result.outdated + notes(record),
        facts=facts(record),
        grids=[grid for grid in (*grids_of(record, whole=True), _sensitivity(record)) if grid],
        sections=_sections(result),
        command=rerun_command(record),
        citations=protocol.citations(record),
    )


def notebook_html(result: Result) -> str:
    return f"<pre>{html.escape(repr(result))}</pre>"
