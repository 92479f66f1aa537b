"""Leaving out each centre in turn, and pooling how the model does there."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.method import Fit, LearnerError
from ssray.base.arrays import Flags, Floats
from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.base.quantity import VARIANCE, Quantity
from ssray.data.cohort import Cohort
from ssray.families import family_of
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.measures.pooling import meta_analysis
from ssray.results.batches import Batch, Fits, Request
from ssray.results.records import ByCentre, CentreLeftOut, Pooled
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.own_rows import OwnRows, observed_slope
from ssray.search.curve import Z95

LEVEL = "calibration_in_the_large"
_DRAWS, _STREAM = 200, 20
_FEWEST = 5  # of each outcome in a centre, or of its rows for a measured one
_FEWEST_CENTRES = 3

Change = Callable[[Floats], Floats]
# To the scale on which a measure is pooled, and back.
_SCALES: dict[str, tuple[Change, Change]] = {
    "c_statistic": (logit, expit),
    "r2": (lambda r2: -np.log1p(-r2), lambda x: -np.expm1(-x)),
}
_AS_IT_IS: tuple[Change, Change] = (np.asarray, np.asarray)


def measures_of(sample: Sample) -> list[str]:
    return ["slope", LEVEL, family_of(sample).observed[1]]


def _measured(predicted: Sample) -> Floats:
    """On the pooling's scales. Its only predictor is the model's eta."""
    family, eta = family_of(predicted), predicted.design[1]
    if family.scarce(predicted, np.arange(predicted.n)).rows.sum() < 2:
        return np.full(3, np.nan)
    level = predicted.with_new_intercept(np.array([0.0, 1.0]))[0] * predicted.units.y_scale
    if predicted.time is not None and predicted.time[0] < predicted.horizon:
        level = math.nan  # nobody there was followed to the horizon
    with np.errstate(divide="ignore", invalid="ignore"):
        strength = _SCALES[measures_of(predicted)[2]][0](
            np.array(family.observed_measures(predicted, eta)[0])
        )
    values = np.array([observed_slope(predicted, eta, False), level, strength])
    return np.where(np.isfinite(values), values, np.nan)


def in_centre(rows: OwnRows, inside: Flags, fit: Fit, key: int) -> Floats:
    """The measures, and then their variances by the bootstrap. NaN where it is too small."""
    part = rows.sample.take(np.flatnonzero(inside))
    if family_of(part).scarce(part, np.arange(part.n)).rows.sum() < _FEWEST:
        return np.full(6, np.nan)
    predicted = replace(part, design=np.array([np.ones(part.n), fit.eta(part.design)]))
    patients = (
        None if rows.patients is None else np.unique(rows.patients[inside], return_inverse=True)[1]
    )
    own = OwnRows(predicted, patients, {})
    drawn = [_measured(predicted.take(own.bootstrap(substream(key, k)))) for k in range(_DRAWS)]
    sound = [column[~np.isnan(column)] for column in np.transpose(drawn)]
    variances = [one.var(ddof=1) if 2 * one.size > _DRAWS else np.nan for one in sound]
    return np.r_[_measured(predicted), variances]


@dataclass
class LeftOut:
    """A replicate is one centre."""

    rows: OwnRows
    centres: list[Flags]
    analysis: Analysis
    seed: int

    def run(self, request: Request, quantities: Sequence[Quantity]) -> Batch:
        found = Fits.blank(request.size, quantities, 1)
        for row, number in enumerate(range(request.start, request.stop)):
            inside, key = self.centres[number], substream(substream(self.seed, -_STREAM), number)
            fit = self.analysis.fit(self.rows.sample.take(np.flatnonzero(~inside)), key)
            try:
                if not fit.failure:
                    found.values[row] = in_centre(self.rows, inside, fit, substream(key, _STREAM))
            except LearnerError:
                pass  # its centre is named among those with no value
        return Batch([found])


def usable(values: Floats, variances: Floats) -> Flags:
    return np.isfinite(values) & (np.nan_to_num(variances) > 0.0)


def by_centre(
    cohort: Cohort, analysis: Analysis, seed: int
) -> Procedure[tuple[ByCentre, list[str]]]:
    """And cautions."""
    sample, centres = cohort.as_seen, cohort.centres
    measured = [Quantity(name) for name in measures_of(sample)]
    experiment = LeftOut(
        OwnRows(sample, cohort.patients, {}), list(centres.values()), analysis, seed
    )
    wanted = [*measured, *(one.as_its(VARIANCE) for one in measured)]
    request = Request(sample.n, 0, len(centres))
    (batch,) = yield Simulate("centres", experiment, [request], wanted, "each centre")

    events = cohort.summary.events is not None
    each = {
        name: CentreLeftOut(
            rows=int(rows.sum()),
            events=int(sample.y[rows].sum())
            if events and rows.sum() >= _FEWEST
            else None,  # or it would tell
            values={},
            intervals={},
        )
        for name, rows in centres.items()
    }
    pooled = {}
    for quantity in measured:
        name, back = quantity.measure, _SCALES.get(quantity.measure, _AS_IT_IS)[1]
        values, variances = batch.fits[0].of([quantity, quantity.as_its(VARIANCE)]).T
        kept = usable(values, variances)
        for one, value, variance, known in zip(each.values(), values, variances, kept, strict=True):
            ends = value + Z95 * np.sqrt(variance) * np.array([-1.0, 1.0])
            one.values[name] = float(back(value)) if known else None
            one.intervals[name] = back(ends).tolist() if known else None
        if kept.sum() >= _FEWEST_CENTRES:
            found = meta_analysis(values[kept], variances[kept])
            pooled[name] = Pooled(
                centres=int(kept.sum()),
                estimate=float(back(np.array(found.estimate))),
                interval=back(np.array(found.interval)).tolist(),
                prediction_interval=back(np.array(found.prediction_interval)).tolist(),
                tau=found.tau,
            )
    lacking = [name for name, one in each.items() if None in one.values.values()]
    caution = Caution(
        f"Some measures could not be had in {len(lacking)} of the {len(each)} centres "
        f"({listed(lacking[:10])}), as happens with fewer than {_FEWEST} of either outcome or with "
        f"short follow-up. The pooling leaves them out, and needs {_FEWEST_CENTRES} centres."
    )
    return ByCentre(each=each, pooled=pooled), [caution] if lacking else []
