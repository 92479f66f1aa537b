"""A simulated replicate: people drawn from a truth, as the study observes them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from ssray.analysis.analysis import Analysis
from ssray.base.arrays import Floats
from ssray.base.quantity import Quantity
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.observation.observation import Observation
from ssray.outcomes.parts.simulator import Simulator
from ssray.population.people import Person
from ssray.population.population import Population
from ssray.population.score_space import ScoreSpace, block_rows
from ssray.runs.replicates.loop import OBSERVATION, SAMPLE, TRUTH, DevelopmentStudies
from ssray.runs.replicates.true_scores import TrueScores

_SUMS = 64  # scores of samples that were never drawn, for each that is


@dataclass
class Simulation(DevelopmentStudies):
    simulator: Simulator
    populations: Mapping[str, Population]  # by subgroup; everyone's name is empty
    observations: Sequence[Observation]
    analyses: Sequence[Analysis]
    threshold: float
    people: dict[Quantity, Person]
    seed: int
    truths: Sequence[Mapping[str, Population]] = ()  # for an unsure guess: a replicate draws one
    relative: Collection[str] = ()  # measures that are moved by their own truth's optimum

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @property
    def population(self) -> Population:
        return self.populations[""]

    @property
    def predictors(self) -> int:
        return self.population.predictors.count

    def new_judge(self) -> TrueScores:
        """For the guessed truth."""
        people = {str(quantity): person for quantity, person in self.people.items()}
        return TrueScores(self.simulator, self.populations, self.threshold, people)

    @cached_property
    def _judges(self) -> list[TrueScores]:
        guessed = self.new_judge()
        others = (guessed.for_truth(one, k, self.relative) for k, one in enumerate(self.truths))
        return list(others) or [guessed]

    @property
    def has_one_truth(self) -> bool:
        """Whether every replicate's people are independent draws from one population."""
        return not self.truths

    @cached_property
    def _spaces(self) -> dict[tuple[int, int], ScoreSpace]:
        return {}

    def score_space(self, n: int, rows: int) -> ScoreSpace:
        block = block_rows(n)
        if (block, rows) not in self._spaces:
            key = substream(self.seed, -block)  # no n has this stream
            self._spaces[block, rows] = ScoreSpace(self.population, block, rows, _SUMS, key)
        return self._spaces[block, rows]

    def drawn(self, key: int, n: int) -> tuple[Sample, TrueScores]:
        """Before the study has lost anything."""
        judge = self._judges[substream(key, TRUTH) % len(self.truths) if self.truths else 0]
        return judge.populations[""].draw(substream(key, SAMPLE), n), judge

    def observed(self, sample: Sample, key: int) -> Sample:
        for number, observation in enumerate(self.observations):
            sample = observation.seen(sample, substream(substream(key, OBSERVATION), number))
        return sample

    def study(self, key: int, n: int) -> tuple[Sample, TrueScores]:
        sample, judge = self.drawn(key, n)
        return self.observed(sample, key), judge


class WithScores(DevelopmentStudies):
    """The same studies. It keeps each sample's score."""

    def __init__(self, simulation: Simulation, space: ScoreSpace) -> None:
        self._simulation, self.space = simulation, space
        self.sums: list[Floats] = []

    @property
    def predictors(self) -> int:
        return self._simulation.predictors

    def study(self, key: int, n: int) -> tuple[Sample, TrueScores]:
        sample, judge = self._simulation.drawn(key, n)
        self.sums.append(self.space.sums(sample))
        return self._simulation.observed(sample, key), judge
