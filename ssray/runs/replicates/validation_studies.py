"""A replicate that is a validation study: draw the people, and measure the intervals' widths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssray.analysis.methods.method import Fit, Method
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.kernels.codes import FITTED, NO_VARIATION
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.measures.catalogue import WIDTH
from ssray.outcomes.outcome import Outcome, ValidationPlan
from ssray.population.population import Population
from ssray.results.batches import Batch, Request
from ssray.runs.replicates.simulation import Table, replicate_keys

WIDEST = f"{WIDTH}all"  # the greatest of the widths, each as a share of its target


@dataclass
class ValidationStudies:
    outcome: Outcome
    population: Population  # it gives outcomes to a linear predictor
    plan: ValidationPlan
    targets: Mapping[str, float]
    seed: int
    methods: Sequence[Method] = (Mle(),)

    @cached_property
    def _shares_below(self) -> Floats:
        return self.plan.model.points.weights.cumsum()[:-1]

    def draw(self, key: int, n: int) -> Sample:
        """Its one predictor is the model's linear predictor."""
        model, design = self.plan.model, np.ones((2, n))
        places = self._shares_below.searchsorted(np.sort(uniforms(substream(key, 0), n)))
        design[1] = model.points.values[places]
        true_eta = model.intercept + model.slope * design[1]
        return self.population.with_outcomes(substream(key, 1), design, true_eta)

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        return self.on_samples(
            request.n, list(replicate_keys(self.seed, request)), self.methods, columns
        )

    def on_samples(
        self, n: int, keys: list[int], methods: Sequence[Method], columns: Sequence[str]
    ) -> Batch:
        table = Table(len(keys), 1, len(columns), 1)
        names = [name for name in self.targets if WIDEST in columns or WIDTH + name in columns]
        for row, key in enumerate(keys):
            sample = self.draw(key, n)
            found = {
                WIDTH + name: self.outcome.observed_width(name, sample, self.plan.threshold)
                for name in names
            }
            found[WIDEST] = np.max([found[WIDTH + name] / self.targets[name] for name in names])
            table.record(row, 0, Fit(NO_VARIATION if np.isnan(found[WIDEST]) else FITTED))
            table.measures[row, 0] = [found[column] for column in columns]
        return table.batch()
