"""An existing model's calibration curve and decision curve."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ssray.report.style import COLOURS, GUIDE, Chart, legend_above, literal, series_style
from ssray.results.records import AssessRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _draw_calibration(record: AssessRecord, what: str, axes: "Axes") -> None:
    groups, curve = record.calibration_groups, record.calibration
    for group in groups:
        if group.observed.interval:
            axes.plot(
                [group.predicted] * 2, group.observed.interval, color=COLOURS[1], linewidth=1.0
            )
    points = np.array([(group.predicted, group.observed.value) for group in groups], float)
    axes.plot(*points.reshape(-1, 2).T, label="groups", **series_style(1, linestyle="none"))
    line = np.array([(point.predicted, point.observed) for point in curve], float).reshape(-1, 2)
    axes.plot(*line.T, label="smooth curve", **series_style(0, marker=""))
    seen = np.r_[points.ravel(), line.ravel()]
    axes.plot([seen.min(), seen.max()], [seen.min(), seen.max()], label="perfect", **GUIDE)
    axes.set(xlabel=f"Predicted {what}", ylabel=f"Observed {what}")
    legend_above(axes)


def _draw_decisions(record: AssessRecord, names: list[str], axes: "Axes") -> None:
    curve = record.decision_curve
    thresholds, top = [point.threshold for point in curve], curve[0].treat_all
    for place, name in enumerate(names):
        each = [point.net_benefit[place] for point in curve]
        values = np.array([one.value for one in each], float)
        axes.plot(thresholds, values, label=literal(name), **series_style(place, marker=""))
        if not place:
            low, high = np.array([one.interval or [0.0, 0.0] for one in each]).T
            axes.fill_between(thresholds, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
            top = max(top, high.max(), 1e-3)
    axes.plot(thresholds, [point.treat_all for point in curve], label="treat all", **GUIDE)
    axes.axhline(0.0, label="treat none", color=GUIDE["color"], linewidth=1.0, linestyle=":")
    axes.set(xlabel="Risk threshold", ylabel="Net benefit", ylim=(-0.25 * top, 1.05 * top))
    legend_above(axes)


def assessment_charts(record: AssessRecord, what: str, names: list[str]) -> list[Chart]:
    charts = []
    if record.calibration or record.calibration_groups:
        caption = "Groups of about equal size with 95% intervals, and a spline."
        charts.append(Chart("calibration", caption, partial(_draw_calibration, record, what)))
    if record.decision_curve:
        caption = (
            "A model is useful where it lies above both dark lines. Its band is a 95% interval."
        )
        charts.append(Chart("decisions", caption, partial(_draw_decisions, record, names)))
    return charts
