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
from ssray.observation.gaps import Gaps, LostOutcomes
from ssray.observation.observation import Observation
from ssray.outcomes.parts.simulator import Simulator
from ssray.population.people import Person
from ssray.population.population import Population
from ssray.population.score_space import ScoreSpace, block_rows
from ssray.runs.replicates.loop import OBSERVATION, SAMPLE, TRUTH, DevelopmentStudies
from ssray.runs.replicates.true_scores import TrueScores

_KEY, _CELLS = 500, 1_000_000
_SUMS = 64  # scores of samples that were never drawn, for each that is


@dataclass
class Simulation(DevelopmentStudies):
    simulator: Simulator
    populations: Mapping[str, Population]  # by subgroup; everyone's name is empty
    observations: Sequence[Observation | Gaps | LostOutcomes]
    analyses: Sequence[Analysis]
    threshold: float
    people: dict[Quantity, Person]
    seed: int
    truths: Sequence[Mapping[str, Population]] = ()  # for an unsure guess: a replicate draws one
    relative: Collection[str] = ()  # measures that are moved by their own truth's optimum
    gaps_in_use: bool = False
    holdout: float = 0.0  # the share that a study sets aside, which is never drawn
    fineness: float = 1.0  # how many times the usual rows a learner is scored on
    shaped: bool = False  # whether the truth is other than linear in the predictors
    existing: Floats | None = None  # the coefficients of a model that is being updated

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
        blanked = self.gaps.in_use if self.gaps and self.gaps_in_use else None
        return TrueScores(
            self.simulator,
            self.populations,
            self.threshold,
            people,
            blanked,
            self.fineness,
            self.shaped,
            self.existing,
        )

    @property
    def gaps(self) -> Gaps | None:
        return next((one for one in self.observations if isinstance(one, Gaps)), None)

    @property
    def levels_off(self) -> str:
        reasons, imputation = [self.analyses[0].levels_off], self.analyses[0].imputation
        if self.shaped and not self.analyses[0].method.flexible:
            reasons.append("A regression follows the truth only as far as its terms allow.")
        if self.gaps and not self.gaps.ignorable:
            reasons.append("Gaps that depend on the outcome or on the missing value bias a model.")
        elif self.gaps and (self.gaps_in_use or imputation not in ("", "multiple")):
            reasons.append("A value that is filled in is not the true one, at any n.")
        return " ".join(filter(None, reasons))

    def developed_on(self, n: int) -> int:
        return max(n - round(self.holdout * n), 2)

    def n_to_develop_on(self, people: int) -> int:
        """The least whose study develops its model on so many."""
        n = max(int((people - 1) / (1.0 - self.holdout)), 2)
        while self.developed_on(n) < people:
            n += 1
        return n

    def shares_seen(self) -> tuple[float, float]:
        """Of the people: those with an outcome, and those who also have every predictor."""
        if not self.observations:
            return 1.0, 1.0
        n = _CELLS // self.predictors
        sample = self.observed(self.population.draw(_KEY, n), _KEY)
        return sample.n / n, (sample.complete_rows() if sample.has_gaps else sample).n / n

    @cached_property
    def _judges(self) -> list[TrueScores]:
        guessed = self.new_judge()
        others = (guessed.for_truth(one, k, self.relative) for k, one in enumerate(self.truths))
        return list(others) or [guessed]

    @property
    def has_one_truth(self) -> bool:
        """Whether every replicate's people are independent draws from one population."""
        return not (self.truths or self.population.sites)

    @cached_property
    def _spaces(self) -> dict[tuple[int, int], ScoreSpace]:
        return {}

    def score_space(self, n: int, rows: int) -> ScoreSpace:
        block = block_rows(n)
        if (block, rows) not in self._spaces:
            key = substream(self.seed, -block)  # no n has this stream
            self._spaces[block, rows] = ScoreSpace(self.population, block, rows, _SUMS, key)
        return self._spaces[block, rows]

    def drawn(self, key: int, n: int, centres: int | None = None) -> tuple[Sample, TrueScores]:
        """Those that a model is developed on, before the study has lost anything."""
        judge = self._judges[substream(key, TRUTH) % len(self.truths) if self.truths else 0]
        population = judge.populations[""]
        centres = centres or (population.sites.count if population.sites else None)
        return population.draw(substream(key, SAMPLE), self.developed_on(n), centres), judge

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
        self.rows = 0  # in each

    @property
    def predictors(self) -> int:
        return self._simulation.predictors

    def study(self, key: int, n: int) -> tuple[Sample, TrueScores]:
        sample, judge = self._simulation.drawn(key, n)
        self.rows = sample.n
        self.sums.append(self.space.sums(sample))
        return self._simulation.observed(sample, key), judge


class ByCentres(DevelopmentStudies):
    """The same studies at one n, whose requests give the number of centres instead."""

    def __init__(self, simulation: Simulation, n: int) -> None:
        self._simulation, self._n = simulation, n
        self.analyses, self.seed = simulation.analyses, simulation.seed

    @property
    def predictors(self) -> int:
        return self._simulation.predictors

    def study(self, key: int, n: int) -> tuple[Sample, TrueScores]:
        sample, judge = self._simulation.drawn(key, self._n, centres=n)
        return self._simulation.observed(sample, key), judge
