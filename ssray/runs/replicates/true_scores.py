"""The true performance of fitted models: in everyone, and in each subgroup."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.quantity import IMPROVEMENT, Quantity
from ssray.kernels.streams import substream
from ssray.measures.scorer import Blanked, Scorer
from ssray.outcomes.parts.simulator import Simulator
from ssray.population.people import Person
from ssray.population.population import Population
from ssray.runs.replicates.loop import PERSON, Judge

_KEY, _LINE_ROWS, _LINE_CELLS = 600, 200_000, 10_000_000


def _by_group(quantities: Collection[Quantity]) -> dict[str, dict[str, Quantity]]:
    """And then by the name that a scorer knows."""
    wanted: dict[str, dict[str, Quantity]] = {}
    for quantity in quantities:
        wanted.setdefault(quantity.group, {})[str(quantity.within(""))] = quantity
    return wanted


@dataclass(eq=False)
class TrueScores(Judge):
    in_bulk = True

    simulator: Simulator
    populations: Mapping[str, Population]  # by subgroup; everyone's name is empty
    threshold: float
    people: dict[str, Person]
    blanked: Blanked | None = None  # where the people that a model is used on have gaps
    fineness: float = 1.0
    shaped: bool = False  # whether the truth is other than linear
    existing: Floats | None = None  # the coefficients of a model that is being updated
    # For one of the truths that an unsure guess leaves open:
    guessed: "TrueScores | None" = None  # whose rows it shares
    number: int = 0
    relative: Collection[str] = ()  # measures that are shown against the guessed optimum

    _scorers: dict[tuple[str, bool], Scorer] = field(default_factory=dict, init=False)
    _shifts: dict[Quantity, float] = field(default_factory=dict, init=False)

    def for_truth(
        self, populations: Mapping[str, Population], number: int, relative: Collection[str]
    ) -> "TrueScores":
        return replace(
            self, populations=populations, guessed=self, number=number, relative=relative
        )

    def scorer(self, by_coefficients: bool, group: str = "") -> Scorer:
        population = self.populations[group]
        exact = by_coefficients and population.is_normal and not self.blanked
        if (group, exact) not in self._scorers:
            if self.guessed:
                shared = self.guessed.scorer(by_coefficients, group)
                scorer = shared.for_truth(population, self.number)
            else:
                people = {} if group else self.people
                scorer = self.simulator.scorer(
                    population, self.threshold, people, exact, self.blanked, self.fineness
                )
                scorer.best_line = self._best_line if self.shaped else None
            self._scorers[group, exact] = scorer
        return self._scorers[group, exact]

    @cached_property
    def _best_line(self) -> Floats | None:
        population = self.populations[""]
        rows = min(_LINE_ROWS, _LINE_CELLS // population.predictors.count)
        return Mle().fit(population.draw(_KEY, rows), _KEY).coefficients

    def scores(self, fits: list[Fit], keys: list[int], quantities: Sequence[Quantity]) -> Floats:
        """All the fits have coefficients, or none has."""
        found: dict[Quantity, Floats] = {}
        keys = [substream(key, PERSON) for key in keys]
        for group, wanted in _by_group(list(map(self._scored_as, quantities))).items():
            scores = self.scorer(fits[0].coefficients is not None, group).score(fits, keys, wanted)
            found |= {quantity: scores[name] for name, quantity in wanted.items()}
        for quantity in quantities:
            if quantity.measure == IMPROVEMENT.measure:
                found[quantity] = self._existing_loss(quantity) - found[self._scored_as(quantity)]
            if quantity.measure in self.relative:
                found[quantity] = found[quantity] + self._shift(quantity)
        return np.column_stack([found[quantity] for quantity in quantities])

    def _scored_as(self, quantity: Quantity) -> Quantity:
        if quantity.measure != IMPROVEMENT.measure:
            return quantity
        return Quantity(self.simulator.family.observed[2], quantity.group)

    def _existing_loss(self, quantity: Quantity) -> float:
        assert self.existing is not None
        if quantity not in self._shifts:
            (self._shifts[quantity],) = self.of_a_model(self.existing, [self._scored_as(quantity)])
        return self._shifts[quantity]

    def of_a_model(self, coefficients: Floats, quantities: Sequence[Quantity]) -> Floats:
        """As exactly as can be: on all the rows, where it takes rows."""
        fit = Fit(coefficients=coefficients)
        exact = self.populations[""].is_normal
        return self.scores([fit if exact else Fit(predict=fit.eta)], [0], quantities)[0]

    def _shift(self, quantity: Quantity) -> float:
        assert self.guessed is not None
        if quantity not in self._shifts:
            guessed, own = (one.optimal([quantity])[quantity] for one in (self.guessed, self))
            self._shifts[quantity] = guessed - own
        return self._shifts[quantity]

    def optimal(self, quantities: Collection[Quantity]) -> dict[Quantity, float]:
        best = {
            wanted[name]: value
            for group, wanted in _by_group(list(map(self._scored_as, quantities))).items()
            for name, value in self.scorer(True, group).optimal(wanted).items()
        }
        for quantity in quantities:
            if quantity.measure == IMPROVEMENT.measure:
                gain = self._existing_loss(quantity) - best[self._scored_as(quantity)]
                best[quantity] = max(round(gain, 9), 0.0)
        return {quantity: value for quantity, value in best.items() if quantity in quantities}
