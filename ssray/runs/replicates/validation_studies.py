"""A replicate that is a validation study: draw the people, and measure the intervals' widths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.quantity import WIDTH, Quantity
from ssray.kernels.codes import NO_VARIATION
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.outcomes.parts.validator import ValidationPlan, Validator
from ssray.population.population import Population
from ssray.results.batches import Batch, Fits
from ssray.runs.replicates.loop import Replicates

WIDEST = Quantity("all", variant=WIDTH)  # the greatest of the widths, each as a share of its target


@dataclass
class ValidationStudies(Replicates):
    validator: Validator
    population: Population  # it gives outcomes to a linear predictor
    plan: ValidationPlan
    targets: Mapping[str, float]
    seed: int
    analyses: Sequence[Analysis] = (Analysis(Mle()),)  # of the calibration slope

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

    def on_keys(
        self, n: int, keys: list[int], analyses: Sequence[Analysis], quantities: Sequence[Quantity]
    ) -> Batch:
        found = Fits.blank(len(keys), quantities, 1)
        measures = self.targets if WIDEST in quantities else [one.measure for one in quantities]
        for row, key in enumerate(keys):
            sample = self.draw(key, n)
            widths = {
                name: self.validator.observed_width(name, sample, self.plan.threshold)
                for name in measures
            }
            widths[WIDEST.measure] = np.max([widths[k] / self.targets[k] for k in measures])
            if np.isnan(widths[WIDEST.measure]):
                found.failure[row] = NO_VARIATION
            found.values[row] = [widths[quantity.measure] for quantity in quantities]
        return Batch([found])
