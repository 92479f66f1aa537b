"""The true performance of fitted models: in everyone, and in each subgroup."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats
from ssray.measures.catalogue import in_group, split
from ssray.measures.scorer import Scorer
from ssray.outcomes.outcome import Outcome
from ssray.population.people import Person
from ssray.population.population import Population


@dataclass
class Scoring:
    outcome: Outcome
    populations: Mapping[str, Population]  # by subgroup; everyone's name is empty
    threshold: float
    people: dict[str, Person]
    like: "tuple[Scoring, int] | None" = None  # another truth, whose rows this one can share
    _scorers: dict[tuple[str, bool], Scorer] = field(default_factory=dict, init=False)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_scorers": {}}  # a worker draws its own validation sample

    def for_truth(self, populations: Mapping[str, Population], number: int) -> "Scoring":
        return replace(self, populations=populations, like=(self, number))

    def scorer(self, linear: bool, group: str = "") -> Scorer:
        population = self.populations[group]
        exact = linear and population.predictors.normal
        if (group, exact) not in self._scorers:
            self._scorers[group, exact] = (
                self.like[0].scorer(linear, group).for_truth(population, self.like[1])
                if self.like
                else self.outcome.scorer(
                    population, self.threshold, {} if group else self.people, exact
                )
            )
        return self._scorers[group, exact]

    def _by_group(self, columns: Collection[str]) -> dict[str, list[str]]:
        wanted: dict[str, list[str]] = {}
        for name, group in map(split, columns):
            wanted.setdefault(group, []).append(name)
        return wanted

    def scores(self, fits: Sequence[Fit], keys: Sequence[int], columns: Sequence[str]) -> Floats:
        """Fits by columns. All the fits are linear, or none is."""
        found = {
            in_group(name, group): values
            for group, names in self._by_group(columns).items()
            for name, values in self.scorer(fits[0].predict is None, group)
            .score(fits, keys, names)
            .items()
        }
        return np.column_stack([found[column] for column in columns])

    def optimal(self, columns: Collection[str]) -> dict[str, float]:
        return {
            in_group(name, group): value
            for group, names in self._by_group(columns).items()
            for name, value in self.scorer(True, group).optimal(names).items()
        }
