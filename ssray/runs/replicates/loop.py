"""The one loop of replicates: a sample as the study sees it, each analysis of it, and a score."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from typing import ClassVar

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.method import Fit, LearnerError
from ssray.base.arrays import Floats
from ssray.base.quantity import Quantity
from ssray.base.stopping import stop_if_unwanted
from ssray.kernels.codes import FITTED, LEARNER_ERROR
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.results.batches import Batch, Fits, Request, packed

# A replicate's substreams.
SAMPLE, ANALYSIS, PERSON, INCLUDED, TRUTH, OBSERVATION, LIKELY = range(7)


def replicate_keys(seed: int, request: Request) -> list[int]:
    at_n = substream(seed, request.n)
    return [substream(at_n, number) for number in range(request.start, request.stop)]


class Judge(ABC):
    """It scores fitted models."""

    in_bulk: ClassVar[bool] = False  # many replicates share it, and are best scored together

    @abstractmethod
    def scores(self, fits: list[Fit], keys: list[int], quantities: Sequence[Quantity]) -> Floats:
        """Fits by quantities. `keys` are their replicates'."""


class Replicates(ABC):
    analyses: Sequence[Analysis]
    seed: int

    @property
    def levels_off(self) -> str:
        """Why the first analysis stays short of the true model, however large n is."""
        return self.analyses[0].levels_off

    def run(self, request: Request, quantities: Sequence[Quantity]) -> Batch:
        keys = replicate_keys(self.seed, request)
        return self.on_keys(request.n, keys, self.analyses, quantities)

    @abstractmethod
    def on_keys(
        self, n: int, keys: list[int], analyses: Sequence[Analysis], quantities: Sequence[Quantity]
    ) -> Batch: ...


class DevelopmentStudies(Replicates):
    """Every analysis gets the same samples, and the same stream."""

    @property
    @abstractmethod
    def predictors(self) -> int: ...

    @abstractmethod
    def study(self, key: int, n: int) -> tuple[Sample, Judge]:
        """What one study has to work with, and what scores its models."""

    def on_keys(
        self, n: int, keys: list[int], analyses: Sequence[Analysis], quantities: Sequence[Quantity]
    ) -> Batch:
        found = [Fits.blank(len(keys), quantities, self.predictors) for _ in analyses]
        # Coefficients are small and can wait; a forest is scored and dropped at once.
        waiting: dict[tuple[Judge, int], dict[int, Fit]] = defaultdict(dict)
        note = ""
        for row, key in enumerate(keys):
            sample, judge = self.study(key, n)
            for place, analysis in enumerate(analyses):
                stop_if_unwanted()
                fit = analysis.fit(sample, substream(key, ANALYSIS))
                if fit.failure == FITTED and judge.in_bulk and fit.coefficients is not None:
                    waiting[judge, place][row] = fit
                elif fit.failure == FITTED:
                    stop_if_unwanted()  # a forest takes as long to score as to fit
                    try:
                        found[place].values[row] = judge.scores([fit], [key], quantities)[0]
                    except LearnerError as error:
                        fit = Fit(LEARNER_ERROR, note=str(error))
                _record(found[place], row, fit)
                note = note or fit.note
        for (judge, place), fits in waiting.items():
            scores = judge.scores(list(fits.values()), [keys[row] for row in fits], quantities)
            found[place].values[list(fits)] = scores
        return Batch(found, note)


def _record(fits: Fits, row: int, fit: Fit) -> None:
    fits.failure[row], fits.tuning[row] = fit.failure, fit.tuning
    fits.at_grid_end[row] = fit.at_grid_end
    if fit.separated is not None:
        fits.no_estimate[row] = packed(fit.separated)
    if fit.coefficients is not None and not fit.coefficients[1:].all():
        fits.dropped[row] = packed(fit.coefficients[1:] == 0.0)
    elif fit.dropped is not None:
        fits.dropped[row] = packed(fit.dropped)
