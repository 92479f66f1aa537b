"""From a scenario to its simulation. A worker can do this too."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ssray.analysis.analysis import Analysis
from ssray.base.arrays import Flags
from ssray.observation.gaps import Gaps, LostOutcomes, OwnGaps, StatedGaps
from ssray.observation.missing import Missing
from ssray.observation.observation import Observation
from ssray.outcomes.parts.simulator import Observed, Simulator
from ssray.population import unsure
from ssray.population.centres import Centres
from ssray.population.people import Individual
from ssray.population.population import Population
from ssray.population.scenario import Scenario
from ssray.population.sites import over_centres
from ssray.population.truths import shape_of
from ssray.runs.replicates.simulation import Simulation


@dataclass
class Blueprint:
    simulator: Simulator
    observations: Sequence[Observation]
    analyses: Sequence[Analysis]
    individual: Individual
    threshold: float | None
    seed: int
    relative: Sequence[str]
    groups: Mapping[str, Flags]  # each subgroup's rows
    missing: Missing
    own_gaps: OwnGaps | None  # a file's
    centres: Centres
    holdout: float
    fineness: float

    def _with_groups(
        self, population: Population, observed: Observed | None
    ) -> dict[str, Population]:
        found = {"": population}
        for name, rows in self.groups.items():
            assert observed is not None
            found[name] = population.within(observed.sample.design.compress(rows, axis=1))
        return found

    def _losses(self, population: Population) -> Iterator[Gaps | LostOutcomes]:
        if self.missing.outcome:
            yield LostOutcomes(self.missing.outcome)
        if self.missing.makes_gaps:
            yield StatedGaps(self.missing, population)
        elif self.own_gaps:
            yield self.own_gaps

    def simulation(self, scenario: Scenario, observed: Observed | None = None) -> Simulation:
        population: Any = self.simulator.population(scenario, observed)
        if self.centres.differ:
            population = over_centres(population, self.centres, scenario.c_statistic is None)
        scenario = self.simulator.assumptions.with_strength(scenario, population)
        people, threshold = self.simulator.people(population, self.individual, self.threshold)
        truths = (population.with_truth(*truth) for truth in unsure.truths(scenario)[0])
        return Simulation(
            self.simulator,
            self._with_groups(population, observed),
            [*self.observations, *self._losses(population)],
            self.analyses,
            threshold or 0.0,
            people,
            self.seed,
            [self._with_groups(truth, observed) for truth in truths],
            self.relative,
            self.missing.in_use,
            self.holdout,
            self.fineness,
            bool(shape_of(scenario) or (observed and observed.shape)),
        )
