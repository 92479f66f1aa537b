"""From a scenario to its simulation. A worker can do this too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ssray.analysis.methods.method import Method
from ssray.base.arrays import Floats
from ssray.outcomes.outcome import Observed, Outcome
from ssray.population import unsure
from ssray.population.people import Individual
from ssray.population.population import Population
from ssray.population.scenario import Scenario
from ssray.runs.replicates.simulation import Simulation


@dataclass
class Blueprint:
    outcome: Outcome
    methods: Sequence[Method]
    individual: Individual
    threshold: float | None
    seed: int
    relative: Sequence[str]
    groups: Mapping[str, Floats]  # each subgroup's rows

    def _with_groups(self, population: Population) -> dict[str, Population]:
        return {"": population} | {
            name: population.within(rows) for name, rows in self.groups.items()
        }

    def simulation(self, scenario: Scenario, observed: Observed | None = None) -> Simulation:
        population: Any = self.outcome.population(scenario, observed)
        scenario = self.outcome.with_strength(scenario, population)
        people, threshold = self.outcome.people(population, self.individual, self.threshold)
        truths = (population.with_truth(*truth) for truth in unsure.truths(scenario)[0])
        return Simulation(
            self.outcome,
            self._with_groups(population),
            self.methods,
            threshold or 0.0,
            people,
            self.seed,
            list(map(self._with_groups, truths)),
            self.relative,
        )
