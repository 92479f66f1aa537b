"""A replicate that is a validation study: draw the people, and measure the intervals' widths."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.quantity import WIDTH, Quantity
from ssray.formulas.validation import ERRORS
from ssray.kernels.codes import NO_VARIATION
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.outcomes.parts.interval_widths import c_difference
from ssray.outcomes.parts.validator import ValidationPlan, Validator
from ssray.population.population import Population
from ssray.results.batches import Batch, Fits
from ssray.runs.replicates.loop import Replicates

WIDEST = Quantity("all", variant=WIDTH)  # the greatest of the widths, each as a share of its target
POWER = Quantity("z")  # of the difference in C, positive where it favours the better model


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
        """Its predictors are the model's linear predictor, and any rival's score."""
        model, pair = self.plan.model, self.plan.pair
        shares, design = np.sort(uniforms(substream(key, 0), n)), np.ones((3 if pair else 2, n))
        design[1] = model.points.values[self._shares_below.searchsorted(shares)]
        true_eta = model.intercept + model.slope * design[1]
        if pair:
            first, rest = ndtri(shares), ndtri(uniforms(substream(key, 2), n))
            design[2], true_eta = pair.second(first, rest), pair.true_eta(first, rest)
        return self.population.with_outcomes(substream(key, 1), design, true_eta)

    def _measured(self, sample: Sample, names: Collection[str]) -> dict[str, float]:
        found = {}
        if pair := self.plan.pair:
            gap, error = c_difference(sample)
            z = math.copysign(1.0, pair.gap) * gap / error if error else math.nan
            found = {"c_difference": ERRORS * error, POWER.measure: z}
            sample = replace(sample, design=sample.design[:2])
        for name in set(names) - set(found):
            found[name] = self.validator.observed_width(name, sample, self.plan.threshold)
        return found

    def on_keys(
        self, n: int, keys: list[int], analyses: Sequence[Analysis], quantities: Sequence[Quantity]
    ) -> Batch:
        found = Fits.blank(len(keys), quantities, 1)
        measures = self.targets if WIDEST in quantities else [one.measure for one in quantities]
        for row, key in enumerate(keys):
            widths = self._measured(self.draw(key, n), measures)
            if WIDEST in quantities:
                widths[WIDEST.measure] = np.max([widths[k] / self.targets[k] for k in measures])
            found.values[row] = [widths[quantity.measure] for quantity in quantities]
            if np.isnan(found.values[row]).any():
                found.failure[row] = NO_VARIATION
        return Batch([found])
