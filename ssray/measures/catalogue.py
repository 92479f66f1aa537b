"""Every measure: its name in words, and which way is better. Each outcome lists its own."""

from typing import NamedTuple

HIGHER, LOWER, NEITHER = 1, -1, 0  # NEITHER: the optimal value can be missed on both sides
WIDTH = "width_"  # starts the column of a confidence interval's width, in a validation study


class Measure(NamedTuple):
    label: str
    better: int = NEITHER
    at_threshold: bool = False


MEASURES = {
    "slope": Measure("calibration slope"),
    "calibration_in_the_large": Measure("calibration in the large"),
    "c_statistic": Measure("C-statistic", HIGHER),
    "r2": Measure("R²", HIGHER),
    "mse": Measure("mean squared error", LOWER),
    "mape": Measure("MAPE", LOWER),
    "brier": Measure("Brier score", LOWER),
    "net_benefit": Measure("net benefit", HIGHER, at_threshold=True),
    "sensitivity": Measure("sensitivity", at_threshold=True),
    "specificity": Measure("specificity", at_threshold=True),
    "mean_risk": Measure("mean predicted risk"),
    "individual_risk": Measure("individual risk"),
}


def measure_of(column: str) -> str:
    """Subgroups and further people have columns of their own, such as individual_risk_2."""
    name = split(column)[0]
    return name if name in MEASURES or name.startswith(WIDTH) else "individual_risk"


def better_of(column: str) -> int:
    return LOWER if column.startswith(WIDTH) else MEASURES[measure_of(column)].better


def in_group(measure: str, group: str) -> str:
    return f"{measure}[{group}]" if group else measure


def split(column: str) -> tuple[str, str]:
    """Its measure, and its subgroup or nothing."""
    name, _, group = column.partition("[")
    return name, group[:-1]
