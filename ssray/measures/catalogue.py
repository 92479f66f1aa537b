"""Every measure: its name in words, and which way is better. Each outcome lists its own."""

from typing import NamedTuple

from ssray.base.quantity import WIDTH, Quantity

HIGHER, LOWER, NEITHER = 1, -1, 0  # NEITHER: the optimal value can be missed on both sides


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
    "improvement": Measure("improvement on the existing model", HIGHER),
    "net_benefit": Measure("net benefit", HIGHER, at_threshold=True),
    "sensitivity": Measure("sensitivity", at_threshold=True),
    "specificity": Measure("specificity", at_threshold=True),
    "mean_risk": Measure("mean predicted risk"),
    "individual_risk": Measure("individual risk"),
}


def better_of(quantity: Quantity) -> int:
    if quantity.variant == WIDTH:
        return LOWER
    return MEASURES[quantity.measure].better if quantity.measure in MEASURES else NEITHER
