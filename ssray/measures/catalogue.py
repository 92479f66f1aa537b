"""Every measure: its name in words, which way is better, and the outcomes that it is for."""

from dataclasses import dataclass

from ssray.base.errors import InputError
from ssray.settings import checks

HIGHER, LOWER, NEITHER = 1, -1, 0  # NEITHER: the optimal value can be missed on both sides


@dataclass(frozen=True)
class Measure:
    label: str
    better: int
    outcomes: tuple[str, ...]


_ALL = ("binary", "continuous", "survival")
_RISKS = ("binary", "survival")
MEASURES = {
    "slope": Measure("calibration slope", NEITHER, _ALL),
    "calibration_in_the_large": Measure(
        "calibration in the large", NEITHER, ("binary", "continuous")
    ),
    "c_statistic": Measure("C-statistic", HIGHER, _RISKS),
    "r2": Measure("R²", HIGHER, ("continuous",)),
    "mse": Measure("mean squared error", LOWER, ("continuous",)),
    "mape": Measure("MAPE", LOWER, _ALL),
    "brier": Measure("Brier score", LOWER, _RISKS),
    "net_benefit": Measure("net benefit", HIGHER, ("binary",)),
    "sensitivity": Measure("sensitivity", NEITHER, ("binary",)),
    "specificity": Measure("specificity", NEITHER, ("binary",)),
    "mean_risk": Measure("mean predicted risk", NEITHER, _RISKS),
    "individual_risk": Measure("individual risk", NEITHER, _RISKS),
}
# What rows with observed outcomes can measure: the rest need the true model.
OBSERVED = {
    "binary": ("slope", "c_statistic", "brier"),
    "continuous": ("slope", "r2", "mse"),
    "survival": ("slope", "c_statistic", "brier"),
}


def measures_for(outcome: str) -> tuple[str, ...]:
    return tuple(name for name, measure in MEASURES.items() if outcome in measure.outcomes)


def check_measure(name: str, outcome: str, allowed: tuple[str, ...]) -> None:
    checks.choice("criterion.measure", name, MEASURES)
    if name not in allowed:
        raise InputError(
            f"criterion.measure={name} does not apply here. For this {outcome} outcome choose "
            f"from: {', '.join(allowed)}."
        )


def measure_of(column: str) -> str:
    """Further people have columns of their own, such as individual_risk_2."""
    return column if column in MEASURES else "individual_risk"


def label(column: str, outcome: str) -> str:
    if outcome == "survival" and column == "c_statistic":
        return "Harrell's C"
    person = "" if column in MEASURES else f" {column.rpartition('_')[2]}"
    return MEASURES[measure_of(column)].label + person
