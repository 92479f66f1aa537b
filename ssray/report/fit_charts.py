"""The charts of one fitted model."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ssray.report.run_charts import draw_bars
from ssray.report.style import COLOURS, GUIDE, Chart, legend_above, series_style
from ssray.results.records import FitRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_COEFFICIENTS = 20


def _draw_coefficients(values: dict[str, float], record: FitRecord, axes: "Axes") -> None:
    draw_bars(values, "Coefficient, per unit", "Predictor", axes)
    for place, name in enumerate(values if record.effects else ()):
        axes.plot((record.effects or {})[name].interval, [place] * 2, color="black", linewidth=1.0)


def coefficient_charts(record: FitRecord) -> list[Chart]:
    first = record.data.intercepts if record.data else 1
    slopes = dict(list((record.coefficients or {}).items())[first:])
    largest = sorted(slopes, key=lambda name: -abs(slopes[name]))[:_MOST_COEFFICIENTS]
    values = {name: value for name, value in slopes.items() if name in largest}
    caption = f"The {len(values)} largest coefficients. " if len(values) < len(slopes) else ""
    if record.effects:
        caption += "Lines are 95% intervals."
    draw = partial(_draw_coefficients, values, record)
    return [Chart("coefficients", caption.strip(), draw)] if values else []


def _draw_band(points: list[tuple], labels: list[str], axes: "Axes") -> None:
    predicted, line, low, high = np.array(points, float).T
    if not np.isnan(low).all():
        axes.fill_between(
            predicted, low, high, color=COLOURS[0], alpha=0.2, linewidth=0, label="95% of refits"
        )
    if not np.isnan(line).all():
        axes.plot(predicted, line, label="this fit", **series_style(0, marker=""))
    axes.plot(predicted, predicted, label="equal", **GUIDE)
    axes.set(xlabel=labels[0], ylabel=labels[1])
    legend_above(axes)


def calibration_charts(record: FitRecord, what: str) -> list[Chart]:
    curve = [(p.predicted, p.observed, p.q025, p.q975) for p in record.calibration]
    moved = record.instability.bands if record.instability else []
    bands = [(band.predicted, None, band.q025, band.q975) for band in moved]
    kinds: list[tuple[str, str, list, str]] = [
        (
            "calibration",
            "A spline of the outcome on the prediction, in the rows that were fitted. That "
            "flatters the fit; the refits' curves in the same rows show how unsure it is.",
            curve,
            f"Observed {what}",
        ),
        ("instability", f"How far one person's predicted {what} moves.", bands, "In a refit"),
    ]
    return [
        Chart(name, caption, partial(_draw_band, points, [f"Predicted {what}", label]), plain=True)
        for name, caption, points, label in kinds
        if len(points) > 1
    ]
