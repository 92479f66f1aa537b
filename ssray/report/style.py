"""What every chart shares."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart under colour blindness; shapes repeat them for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
SHADE = "#009E73"
GUIDE: dict[str, Any] = {"color": "#333333", "linewidth": 1.0, "linestyle": "--"}


class Chart(NamedTuple):
    name: str
    caption: str
    draw: Callable[["Axes"], None]
    small: bool = False
    plain: bool = False  # its labels are short enough for fixed margins, which draw twice as fast


def literal(text: object) -> str:
    """Matplotlib would read what lies between two dollar signs as mathematics."""
    return str(text).replace("$", r"\$")


def capital(text: str) -> str:
    return literal(text[:1].upper() + text[1:])


def series_style(place: int, **changes: Any) -> dict[str, Any]:
    place %= len(COLOURS)
    return {
        "color": COLOURS[place],
        "marker": MARKERS[place],
        "markersize": 4,
        "linewidth": 1.3,
        **changes,
    }


def log_axis(axis: Any, low: float, high: float) -> None:
    """Plain numbers at round values, however short the range."""
    from matplotlib import ticker

    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    wide = ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=7)
    axis.set_major_locator(wide if high > 8 * low else ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    axis.set_minor_locator(ticker.NullLocator())


def legend_above(axes: "Axes") -> None:
    """Outside the plot, so that it can never cover data."""
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        columns = min(max(62 // (max(map(len, labels)) + 6), 1), len(labels))
        axes.legend(
            handles,
            labels,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            borderaxespad=0.2,
            fontsize=8.5,
            columnspacing=1.2,
        )
