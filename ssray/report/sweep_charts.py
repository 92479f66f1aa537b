"""The charts of sweeps and studies: lines through the rows of a summary."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Real
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from ssray.base.phrases import counted
from ssray.outcomes import outcome_named
from ssray.report import run_charts
from ssray.report.headings import heading
from ssray.report.style import (
    COLOURS,
    GUIDE,
    SHADE,
    Chart,
    capital,
    legend_above,
    literal,
    log_axis,
    series_style,
)
from ssray.report.view import view_of
from ssray.results.records import StudyRecord, SweepRecord
from ssray.results.stored import Stored, record_of
from ssray.settings.checks import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CHARTS = 12
Row = Mapping[str, Any]  # of a summary, or a panel in a study's file


def _short(key: str, value: Any) -> str:
    if key == "scenario.predictors":
        return counted(value, "predictor")
    value = value.get("name", value) if isinstance(value, dict) else value
    return (show(value) if isinstance(value, str) else f"{key.rpartition('.')[2]} {show(value)}")[
        :40
    ]


def _groups(rows: Sequence[Row], keys: Sequence[str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[", ".join(_short(key, row[key]) for key in keys)].append(row)
    return groups


def _draw_lines(rows: Sequence[Row], panel: Row, axes: "Axes") -> None:
    """`panel` has x, y (the axis's label) and series; and optionally by, target, shade and log."""
    key = panel["x"]
    numeric = all(isinstance(row[key], Real) for row in rows)
    categories = list(dict.fromkeys(_short(key, row[key]) for row in rows))
    lines = [
        (s, name, group)
        for name, group in _groups(rows, panel.get("by", [])).items()
        for s in panel["series"]
    ]
    for place, (series, name, group) in enumerate(lines):
        group = sorted(group, key=lambda row: row[key]) if numeric else group
        x = np.array(
            [row[key] if numeric else categories.index(_short(key, row[key])) for row in group],
            float,
        )
        y, low, high = (
            np.array([row.get(series.get(end)) for row in group], float)
            for end in ("y", "lower", "upper")
        )
        if (
            series.get("lower") and np.unique(x).size > 1
        ):  # side by side, so that bars do not hide each other
            x = x + (place - (len(lines) - 1) / 2) * np.diff(np.unique(x)).min() * 0.3 / len(
                lines
            ) * panel.get("dodge", 0)
        words = ", ".join(filter(None, [series.get("label"), name]))
        style = series_style(
            place, linestyle="-" if numeric and not series.get("points") else "none"
        )
        axes.plot(x, y, label=literal(words) or "_", **style)
        axes.vlines(x, low, high, color=style["color"], linewidth=1.0)
    if not numeric:
        axes.set_xticks(
            range(len(categories)),
            [literal(name[-18:]) for name in categories],
            rotation=30 if sum(map(len, categories)) > 40 else 0,
        )
        axes.set_xlim(-0.5, len(categories) - 0.5)
    else:
        axes.locator_params(
            axis="x", integer=all(isinstance(row[key], int) for row in rows), nbins=6
        )
    if "target" in panel:
        axes.axhline(panel["target"], **GUIDE)
    if "shade" in panel:
        axes.axhspan(*panel["shade"], color=SHADE, alpha=0.15, linewidth=0, zorder=0)
    low_y, high_y = axes.dataLim.intervaly
    if panel.get("log") and 0 < 10 * low_y < high_y:
        log_axis(axes.yaxis, low_y, high_y)
    elif high_y > 100:
        axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel=literal(heading(key)), ylabel=literal(panel["y"]))
    legend_above(axes)


def _line_charts(name: str, rows: Sequence[Row], panel: Row) -> list[Chart]:
    """One for each value of the keys in `split`."""
    charts: list[Chart] = []
    for title, group in list(_groups(rows, panel.get("split", [])).items())[:_MOST_CHARTS]:
        if any(row.get(series["y"]) is not None for row in group for series in panel["series"]):
            caption = " ".join(filter(None, [panel.get("caption"), title and f"With {title}."]))
            charts.append(
                Chart(f"{name}_{len(charts) + 1}", caption, partial(_draw_lines, group, panel))
            )
    return charts


def sweep_charts(record: SweepRecord) -> list[Chart]:
    rows, swept = record.summary, record.swept
    if not swept:
        return []
    distinct = {key: len({repr(row[key]) for row in rows}) for key in swept}
    numeric = {key: all(isinstance(row[key], Real) for row in rows) for key in swept}
    x = max(swept, key=lambda key: (numeric[key], distinct[key]))

    def lines(ending: str) -> list[dict[str, str]]:
        return [
            {"y": key, "label": key.removesuffix(ending).rstrip("_")}
            for key in rows[0]
            if key.endswith(ending)
        ]

    formulas = [
        {"y": name, "label": name} for name in ("refined", "pavlou", "riley") if name in rows[0]
    ]
    by_command: dict[str, list[dict[str, Any]]] = {
        "size": [
            {
                "y": "Sample size n",
                "series": [{"y": "n", "lower": "n_lower", "upper": "n_upper"}],
                "log": True,
                "caption": "Bars are 95% Monte Carlo intervals.",
            }
        ],
        "predictors": [
            {
                "y": "Predictor parameters",
                "series": [
                    {"y": "predictors", "lower": "predictors_lower", "upper": "predictors_upper"}
                ],
                "caption": "Bars are 95% Monte Carlo intervals.",
            }
        ],
        "validation": [
            {
                "y": "Width of the 95% interval",
                "series": [
                    {"y": key, "label": key[6:]} for key in rows[0] if key.startswith("width_")
                ],
            }
            if "n" in swept
            else {"y": "Sample size n", "series": [{"y": "n"}], "log": True}
        ],
        "assess": [{"y": "Calibration slope", "series": [{"y": "slope"}]}],
        "analytic": [{"y": "Sample size n", "series": formulas, "log": True}],
        "evaluate": [
            {"y": "Chance of an acceptable slope", "series": lines("slope_prap")},
            {"y": "Median calibration slope", "series": lines("slope_median")},
        ],
    }
    validated = [{"y": "Corrected calibration slope", "series": lines("slope_corrected")}]
    panels = by_command.get(record.of, validated)
    charts = []
    for number, panel in enumerate(panels):
        # The other keys become lines while there are colours for them, and then further charts.
        by: list[str] = []
        split: list[str] = []
        count = len(panel["series"])
        for key in sorted((key for key in swept if key != x), key=lambda key: distinct[key]):
            count *= distinct[key]
            (by if count <= len(COLOURS) else split).append(key)
        charts += _line_charts(
            f"sweep_{number + 1}", rows, panel | {"x": x, "by": by, "split": split}
        )
    return charts


def _draw_densities(step: Stored, rows: Sequence[Row], panel: Row, axes: "Axes") -> None:
    measure = panel["density"]
    for place, row in enumerate(rows):
        point = step.part(place)
        shares, edges = run_charts.histogram(
            run_charts.values_of(point.table, measure, stage="answer")
        )
        middles = 0.5 * (edges[1:] + edges[:-1])
        axes.plot(
            middles,
            shares / np.diff(edges),
            label=f"n = {point['n']:,}",
            **series_style(place, markersize=2),
        )
        if "normal" in panel:
            normal = NormalDist(*(row[column] for column in panel["normal"]))
            axes.plot(
                middles,
                [normal.pdf(value) for value in middles],
                label="normal approximation",
                **GUIDE,
            )
    if "shade" in panel:
        axes.axvspan(*panel["shade"], color=SHADE, alpha=0.15, linewidth=0, zorder=0)
    axes.set(xlabel=capital(outcome_named(point["outcome"]).words.label(measure)), ylabel="Density")
    legend_above(axes)


def study_charts(record: StudyRecord, result: Stored) -> list[Chart]:
    charts = []
    for number, panel in enumerate(record.config.get("panels", []), start=1):
        name, caption = f"panel_{number}", panel.get("caption", "")
        if "series" in panel:
            charts += _line_charts(name, record.summary, panel)
        elif "density" in panel:
            draw = partial(_draw_densities, result.part(panel["step"]), record.summary, panel)
            charts.append(Chart(name, caption, draw))
        else:  # one of the charts of the step's first point
            point = result.part(panel["step"]).part(0)
            kinds = view_of(record_of(point)).charts(point).values()
            own = (chart for kind in kinds for chart in kind if chart.name == panel["chart"])
            charts += [Chart(name, caption, chart.draw) for chart in own]
    return charts
