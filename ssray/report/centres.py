"""How a model did in each centre that was left out of its fit."""

from functools import partial
from typing import TYPE_CHECKING

from ssray.base.phrases import counted, listed
from ssray.outcomes.outcome import Outcome
from ssray.report.style import COLOURS, GUIDE, Chart, capital, literal
from ssray.report.view import Grid
from ssray.report.words import number
from ssray.results.records import ByCentre

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IDEAL = {"slope": 1.0, "calibration_in_the_large": 0.0}
_MOST_LABELS = 25
_LEFT_OUT = "Each centre is judged by a model fitted to the others. "
_HOW = "The pooling is a random-effects meta-analysis (REML, with Knapp and Hartung's interval)."


def _range(ends: list[float]) -> str:
    return " to ".join(number(end, 2) for end in ends)


def _cell(value: float | None, ends: list[float] | None) -> str:
    return "–" if value is None or ends is None else f"{number(value, 2)} ({_range(ends)})"


def centre_grid(found: ByCentre, outcome: Outcome, refitted: bool = True) -> Grid:
    names = list(next(iter(found.each.values())).values)
    rows = [
        [centre, number(one.rows), number(one.events)]
        + [_cell(one.values[name], one.intervals[name]) for name in names]
        for centre, one in found.each.items()
    ]
    pooled = [found.pooled.get(name) for name in names]
    rows.append(["pooled", "", "", *(_cell(p.estimate, p.interval) if p else "–" for p in pooled)])
    rows.append(
        ["a new centre", "", "", *(_range(p.prediction_interval) if p else "–" for p in pooled)]
    )
    header = ["", "rows", "events", *map(outcome.words.label, names)]
    title, judged = ("Leaving out each centre", _LEFT_OUT) if refitted else ("By centre", "")
    return Grid(title, header, rows, f"{judged}{_HOW} The ranges are 95% intervals.")


def centre_sentence(found: ByCentre, outcome: Outcome, did: str = "left out") -> str:
    parts = [
        f"{outcome.words.label(name)} {number(one.estimate, 2)} (95% interval "
        f"{_range(one.interval)}; for a new centre {_range(one.prediction_interval)})"
        for name, one in found.pooled.items()
    ]
    left_out = f"We {did} each of the {counted(len(found.each), 'centre')} in turn"
    pooled = f", and random-effects meta-analysis of the performance there gave {listed(parts)}"
    return f"{left_out}{pooled if parts else ''}."


def _draw_forest(found: ByCentre, name: str, label: str, axes: "Axes") -> None:
    pooled, bottom = found.pooled[name], len(found.each) + 0.5
    for place, one in enumerate(found.each.values()):
        if ends := one.intervals[name]:
            axes.plot(ends, [place] * 2, color=COLOURS[0], linewidth=1.0)
            axes.plot([one.values[name] or 0.0], [place], "s", color=COLOURS[0], markersize=4)
    low, high = pooled.interval
    axes.plot(pooled.prediction_interval, [bottom] * 2, color=COLOURS[1], linewidth=1.0)
    heights = [bottom, bottom - 0.35, bottom, bottom + 0.35]
    axes.fill([low, pooled.estimate, high, pooled.estimate], heights, color=COLOURS[1])
    if name in _IDEAL:
        axes.axvline(_IDEAL[name], **GUIDE)
    labels = list(map(literal, found.each)) if len(found.each) <= _MOST_LABELS else []
    axes.set_yticks([*range(len(labels)), bottom], [*labels, "Pooled"])
    axes.locator_params(axis="x", nbins=5)
    axes.set(xlabel=capital(label), ylabel="Centre", ylim=(bottom + 0.8, -0.8))


def forest_charts(found: ByCentre, outcome: Outcome) -> list[Chart]:
    caption = (
        "Each centre's 95% interval, by a model that was not fitted there. The diamond is the "
        "pooled value's, and the line through it is for a new centre."
    )
    return [
        Chart(
            f"centres_{name}",
            caption,
            partial(_draw_forest, found, name, outcome.words.label(name)),
        )
        for name in found.pooled
    ]
