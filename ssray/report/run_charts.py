"""The charts of a single run."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.phrases import percent
from ssray.measures.summary import Summary
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.formulas import FormulaSizes
from ssray.report.grids import Methods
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
from ssray.results.records import Examples, ResampledSize, RiskPoint, SearchPoint
from ssray.results.stored import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Searched(NamedTuple):
    """A search as it is drawn."""

    points: Sequence[SearchPoint]
    statistic: str
    target: float
    answer: int | None
    interval: list[int] | None
    axis: str = "Development sample size n (log scale)"


def _draw_search(found: Searched, axes: "Axes") -> None:
    rows = [row for row in found.points if None not in (row.estimate, row.mcse)]
    counts = rows[0].predictors is not None
    n, value, error = (
        np.array([getattr(row, key) for row in rows], float)
        for key in ("predictors" if counts else "n", "estimate", "mcse")
    )
    axes.errorbar(n, value, 1.96 * error, linestyle="none", label="simulated", **series_style(0))
    near = np.abs(np.log(n / found.answer)) < 0.9 if found.answer else np.zeros(n.size, bool)
    if np.unique(n[near]).size >= 3 and (error[near] > 0).all():
        x = np.log(n[near] / found.answer)
        terms, covariance = np.polyfit(x, value[near], 2, w=1 / error[near], cov="unscaled")
        powers = np.vander(np.linspace(x.min(), x.max(), 40), 3)
        curve, band = powers @ terms, 1.96 * np.sqrt(((powers @ covariance) * powers).sum(axis=1))
        at = found.answer * np.exp(powers[:, 1])
        if np.abs(np.polyval(terms, x) - value[near]).max() < 4.0 * error[near].max():
            axes.fill_between(
                at,
                curve - band,
                curve + band,
                linewidth=0,
                label="95% band",
                color=COLOURS[0],
                alpha=0.2,
            )
    axes.axhline(found.target, label="target", **GUIDE)
    if found.answer and found.interval:
        axes.axvspan(
            found.interval[0], found.interval[1], color=COLOURS[1], alpha=0.25, linewidth=0
        )
        label = f"{'p' if counts else 'n'} = {found.answer:,}"
        axes.axvline(found.answer, color=COLOURS[1], linewidth=1.3, label=label)
    if counts:
        axes.locator_params(axis="x", integer=True)
    else:
        log_axis(axes.xaxis, n.min(), n.max())
    axes.set(xlabel=found.axis, ylabel=capital(textwrap.fill(found.statistic, 36)))
    legend_above(axes)


def search_charts(found: Searched) -> list[Chart]:
    if not any(None not in (row.estimate, row.mcse) for row in found.points):
        return []
    caption = "The criterion wherever the search tried it, with 95% Monte Carlo intervals."
    return [Chart("search", caption, partial(_draw_search, found), plain=True)]


def _shade(axes: "Axes", stats: Summary, vertical: bool) -> None:
    """The acceptable range and the optimal value, on the axis that holds the measure."""
    line, span = (axes.axhline, axes.axhspan) if vertical else (axes.axvline, axes.axvspan)
    marks = [mark for mark in (stats.optimal, *(stats.acceptable or [])) if mark is not None]
    low, high = axes.get_ylim() if vertical else axes.get_xlim()
    low, high = min([low, *marks]), max([high, *marks])
    low, high = low - 0.03 * (high - low), high + 0.03 * (high - low)
    if stats.optimal is not None:
        line(stats.optimal, **GUIDE)
    if stats.acceptable:
        lower, upper = stats.acceptable
        span(
            low if lower is None else lower,
            high if upper is None else upper,
            color=SHADE,
            alpha=0.15,
            linewidth=0,
            zorder=0,
        )
    (axes.set_ylim if vertical else axes.set_xlim)(low, high)


def histogram(values: Floats) -> tuple[Floats, Floats]:
    """Shares and edges. A few wild values would otherwise flatten all the rest."""
    low, high = np.quantile(values, [0.002, 0.998])
    first, third = np.quantile(values, [0.25, 0.75])
    low, high = max(low, first - 5 * (third - first)), min(high, third + 5 * (third - first))
    if high - low < 1e-9:
        low, high = low - 0.01, high + 0.01
    counts, edges = np.histogram(values, min(max(values.size // 25, 8), 36), (low, high))
    return counts / values.size, edges


def draw_histogram(values: Floats, stats: Summary, words: str, of: str, axes: "Axes") -> None:
    shares, edges = histogram(values)
    axes.stairs(100 * shares, edges, fill=True, color=COLOURS[0], alpha=0.85)
    _shade(axes, stats, vertical=False)
    axes.locator_params(nbins=4, min_n_ticks=3)
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel=capital(words), ylabel=f"% of {of}")


def _draw_boxes(
    groups: dict[str, list[Floats]],
    methods: Sequence[str],
    stats: Summary,
    words: str,
    axes: "Axes",
) -> None:
    step = 0.8 / len(groups)
    for place, (name, values) in enumerate(groups.items()):
        boxes = axes.boxplot(
            values,
            positions=np.arange(len(methods)) + (place - (len(groups) - 1) / 2) * step,
            widths=0.75 * step,
            whis=(2.5, 97.5),
            showfliers=False,
            patch_artist=True,
            manage_ticks=False,
            boxprops={
                "facecolor": COLOURS[(5, 4, 2, 3)[place % 4]],
                "hatch": "///" if place % 2 else "",
            },
            medianprops={"color": "black", "linewidth": 1.5},
        )
        boxes["boxes"][0].set_label(literal(name) if len(groups) > 1 else "_")
    axes.set_xticks(range(len(methods)), [name.replace("_", "\n") for name in methods])
    _shade(axes, stats, vertical=True)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set(xlabel="Method", ylabel=capital(words), xlim=(-0.6, len(methods) - 0.4))
    legend_above(axes)


def values_of(table: Table, measure: str, **where: Any) -> Floats:
    keep = np.isfinite(table[measure].astype(float))
    for column, value in where.items():
        keep &= table[column] == value if column in table else True
    return table[measure][keep].astype(float)


def measure_charts(
    methods: Methods, table: Table, outcome: Outcome, sizes: Sequence[ResampledSize] = ()
) -> list[Chart]:
    charts = []
    places: dict[str, dict[str, Any]] = {f"n = {s.n:,}": {"size": s.name, "n": s.n} for s in sizes}
    for name, stats in next(iter(methods.values())).measures.items() if methods and table else ():
        words = outcome.words.label(name)
        if name.startswith("individual_risk"):
            words = f"predicted risk (true risk {stats.optimal:.3g})"
        if sizes or len(methods) > 1:
            groups = {
                title: [values_of(table, name, method=method, **where) for method in methods]
                for title, where in (places or {"": {}}).items()
            }
            if any(values.size for group in groups.values() for values in group):
                draw = partial(_draw_boxes, groups, list(methods), stats, words)
                charts.append(Chart(name, "", draw, plain=not sizes))
        elif (values := values_of(table, name, stage="answer")).size:
            draw = partial(draw_histogram, values, stats, words, "models")
            charts.append(Chart(name, "", draw, small=True, plain=True))
    return charts


def _draw_risk_curve(methods: Methods, threshold: float, axes: "Axes") -> None:
    for place, (method, result) in enumerate(methods.items()):
        points = [(p.true_risk, p.median, p.q025, p.q975) for p in result.risk_curve or []]
        true, median, low, high = np.array(points, float).T
        style = series_style(place)
        if place == 0:
            axes.fill_between(true, low, high, color=style["color"], alpha=0.2, linewidth=0)
        axes.plot(true, median, label=method, **style)
    axes.plot(true, true, label="true risk", **GUIDE)
    axes.axhline(threshold, label="threshold", color=GUIDE["color"], linewidth=1.0, linestyle=":")
    axes.set(xlabel="True risk", ylabel="Predicted risk")
    legend_above(axes)


def _draw_true_risks(curve: list[RiskPoint], axes: "Axes") -> None:
    axes.plot([p.true_risk for p in curve], [p.percentile for p in curve], **series_style(0))
    axes.set(xlabel="True risk", ylabel="% of people at or below it", ylim=(0, 100))


def individual_charts(methods: Methods, threshold: float | None) -> list[Chart]:
    first = next(iter(methods), "")
    if not (threshold and first and (curve := methods[first].risk_curve)):
        return []
    caption = (
        f"One person's predicted risk: the median, and for {first} the range in 95% of models."
    )
    spread = "How the true risks spread in the population."
    return [
        Chart(
            "risk_curve",
            caption,
            partial(_draw_risk_curve, methods, threshold),
            plain=len(methods) == 1,
        ),
        Chart("true_risks", spread, partial(_draw_true_risks, curve), plain=True),
    ]


def draw_bars(values: Mapping[str, float], xlabel: str, ylabel: str, axes: "Axes") -> None:
    names = [name if len(name) <= 28 else name[:27] + "…" for name in values]
    axes.barh(range(len(values)), list(values.values()), color=COLOURS[0], height=0.6)
    axes.set_yticks(range(len(values)), list(map(literal, names)))
    axes.axvline(0, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=4)
    axes.set(xlabel=xlabel, ylabel=ylabel)


def formula_charts(found: FormulaSizes, authors: str = "Riley") -> list[Chart]:
    values = {name: n for name in ("refined", "pavlou") if (n := getattr(found, name))}
    values[authors.lower()] = found.riley
    return [Chart("formulas", "", partial(draw_bars, values, "Sample size n", "Formula"))]


def _draw_examples(found: Examples, ends: tuple[float, float], what: str, axes: "Axes") -> None:
    from matplotlib.collections import LineCollection

    curves, good = np.stack([found.predicted, found.true], axis=2), np.array(found.acceptable)
    kinds = (
        (good, "acceptable", COLOURS[0], "solid"),
        (~good, "not acceptable", COLOURS[1], "dashed"),
    )
    for rows, name, colour, style in kinds:
        lines = LineCollection(
            list(curves[rows]), colors=colour, linestyles=style, linewidths=0.9, alpha=0.65
        )
        lines.set_label(f"{name} ({rows.sum()})")
        axes.add_collection(lines)
    axes.plot(ends, ends, color="black", linewidth=1.2, linestyle=":")
    axes.set(xlabel=f"Predicted {what}", ylabel=f"True {what}", xlim=ends, ylim=ends)
    legend_above(axes)


def _examples_caption(found: Examples) -> str:
    place = "the answer" if found.name == "answer" else "Riley's size"
    text = f"At {place}, n = {found.n:,}. Acceptable: {found.goal}"
    if found.probability is None or found.chosen_from is None:
        return f"{text}. So few random studies illustrate the probability, and do not estimate it."
    text += (
        f", which about {percent(found.probability)} of studies reach. The curves keep that share, "
        f"and are at even quantiles of {found.chosen_from:,} simulated studies."
    )
    failed = found.without_a_curve
    return f"{text} Another {failed} of those chosen could not be fitted." if failed else text


def example_charts(every: Sequence[Examples], what: str) -> list[Chart]:
    drawn = [found for found in every if found.acceptable]
    if not drawn:
        return []
    values = np.concatenate([np.r_[found.predicted, found.true] for found in drawn])
    low, high = np.quantile(values[:, 0], 0.02), np.quantile(values[:, -1], 0.98)
    ends = (
        max(low - 0.05 * (high - low), 0.0 if low >= 0 else -np.inf),
        high + 0.05 * (high - low) + 1e-9,
    )
    return [
        Chart(
            f"examples_{found.name}",
            _examples_caption(found),
            partial(_draw_examples, found, ends, what),
            plain=True,
        )
        for found in drawn
    ]
