"""What every way of scoring fitted models offers, and the arithmetic that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from typing import Self

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats
from ssray.population.people import Person
from ssray.population.population import Population

Scores = dict[str, Floats]
Blanked = Callable[[Floats, int], Floats]  # a copy of a design with gaps, from a stream's key


class Scorer(ABC):
    """Gives the performance of fitted models in the whole population."""

    best_line: Floats | None = None  # the coefficients that fits tend to, where the truth has none

    def __init__(self, population: Population, threshold: float, people: dict[str, Person]) -> None:
        self.population, self.threshold, self.people = population, threshold, people

    @abstractmethod
    def score(self, fits: Sequence[Fit], keys: Sequence[int], wanted: Collection[str]) -> Scores:
        """At least the wanted columns, with a value for each fit. `keys` draw the people."""

    @abstractmethod
    def _true_scores(self, wanted: Collection[str]) -> dict[str, float]: ...

    def for_truth(self, population: Population, number: int) -> Self:
        """For the same people under another true model."""
        return type(self)(population, self.threshold, self.people)

    def optimal(self, wanted: Collection[str]) -> dict[str, float]:
        """The performance of the true model."""
        scores = self._true_scores(wanted) | {"slope": 1, "calibration_in_the_large": 0, "mape": 0}
        return {name: round(float(scores[name]), 9) for name in wanted}


def risk_scores(sums: Floats, prevalence: float, threshold: float) -> Scores:
    """From what the kernels return."""
    mean_risk, shift, mape, brier, true_positives, positives = sums
    false_positives = positives - true_positives
    return {
        "mean_risk": mean_risk,
        "calibration_in_the_large": shift,
        "mape": mape,
        "brier": brier,
        "net_benefit": true_positives - false_positives * threshold / (1.0 - threshold),
        "sensitivity": np.minimum(true_positives / prevalence, 1.0),
        "specificity": np.maximum(np.minimum(1.0 - false_positives / (1.0 - prevalence), 1.0), 0.0),
    }


def continuous_measures(
    population: Population, bias: Floats, squared_error: Floats, absolute_error: Floats
) -> Scores:
    """From the errors against the true mean, on the scale where the outcome has variance 1."""
    unit, unexplained = population.units.y_scale, 1.0 - population.sigma**2 + squared_error
    spread = population.scores.moments()[1] if population.scores else 1.0  # less in a subgroup
    variance = 1.0 + population.sigma**2 * (spread**2 - 1.0)
    return {
        "calibration_in_the_large": -unit * bias,
        "r2": 1.0 - unexplained / variance,
        "mse": unit**2 * unexplained,
        "mape": unit * absolute_error,
    }
