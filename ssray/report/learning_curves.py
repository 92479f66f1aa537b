"""Methods over several sizes: their curves, their table, and which is ahead."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ssray.base.phrases import listed
from ssray.outcomes.outcome import Outcome
from ssray.report import grids
from ssray.report.style import GUIDE, Chart, capital, legend_above, log_axis, series_style
from ssray.report.view import Grid
from ssray.report.words import number
from ssray.results.records import Comparison, CurvePoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IN_PROSE = {"mle": "ordinary regression", "forest": "the forest"}


def in_prose(method: str) -> str:
    return _IN_PROSE.get(method, method.replace("_", " "))


def verdict(found: Comparison, sizes: Sequence[int], outcome: Outcome) -> str:
    first, second = map(in_prose, found.methods)
    named = dict(zip(found.methods, (first, second), strict=True))
    by, last = f"By the mean {outcome.words.label(found.measure)}", found.ahead[-1]
    leads = {
        name: listed(f"{n:,}" for n, one in zip(sizes, found.ahead, strict=True) if one == name)
        for name in found.methods
    }
    if last is None:
        earlier = "".join(f" At n = {at}, {named[k]} is ahead." for k, at in leads.items() if at)
        where = f"at n = {sizes[-1]:,}" if earlier else "at any size tried"
        return f"{by}, {first} and {second} cannot be told apart {where}.{earlier}"
    (other,) = (name for name in found.methods if name != last)
    beats = f"{by}, {named[last]} beats {named[other]}"
    if found.from_n is None:
        return f"{beats} at every size tried, from {sizes[0]:,} to {sizes[-1]:,}."
    behind = f", and behind at {leads[other]}" if leads[other] else ""
    return f"{beats} from about n = {found.from_n:,}. It is clearly ahead at {leads[last]}{behind}."


def curve_grid(curve: Sequence[CurvePoint], measures: Iterable[str], outcome: Outcome) -> Grid:
    rows = []
    for name in measures:
        for method in curve[0].methods:
            each = [point.methods[method].measures[name] for point in curve]
            rows.append(
                [f"{outcome.words.label(name)}, median", method, *(number(s.median) for s in each)]
            )
            if each[0].acceptable:
                rows.append(["  PrAP", method, *map(grids.prap, each)])
    header = ["", "", *(f"n = {point.n:,}" for point in curve)]
    return Grid("Learning curves", header, rows, "± is one Monte Carlo standard error.", 2)


def _draw(curve: Sequence[CurvePoint], name: str, label: str, axes: "Axes") -> None:
    sizes = [point.n for point in curve]
    for place, method in enumerate(curve[0].methods):
        each = [point.methods[method].measures[name] for point in curve]
        median, low, high = np.array([(s.median, s.q025, s.q975) for s in each], float).T
        style = series_style(place)
        axes.fill_between(sizes, low, high, color=style["color"], alpha=0.15, linewidth=0)
        axes.plot(sizes, median, label=method, **style)
    if each[0].optimal is not None:
        axes.axhline(each[0].optimal, label="true model", **GUIDE)
    for place, end in enumerate(filter(None, each[0].acceptable or ())):
        axes.axhline(end, label="_" if place else "acceptable", color=GUIDE["color"], linestyle=":")
    log_axis(axes.xaxis, sizes[0], sizes[-1])
    axes.set(xlabel="Development sample size n (log scale)", ylabel=capital(label))
    legend_above(axes)


def curve_charts(
    curve: Sequence[CurvePoint], measures: Iterable[str], outcome: Outcome
) -> list[Chart]:
    caption = "Medians, with bands that hold 95% of models."
    return [
        Chart(f"curve_{name}", caption, partial(_draw, curve, name, outcome.words.label(name)))
        for name in measures
    ]
