"""The models that fill in a sample's gaps."""

import numpy as np

from ssray.analysis.methods.filling import Filling
from ssray.base.arrays import Floats
from ssray.families import family_of
from ssray.kernels.chained_equations import sweep
from ssray.kernels.codes import LOGISTIC
from ssray.kernels.gaps import describe, fill_conditional
from ssray.kernels.likelihood import plain_response
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream

_RIDGE = 1e-3  # on the variances of standardised predictors, which may be aliased in a sample
_SETTLED, _MOST_STEPS = 0.01, 50
_FIRST_SWEEPS, _SWEEPS_BETWEEN = 5, 2


def by_means(sample: Sample) -> Filling:
    """A category gets its commonest level."""
    _, values, low, high = describe(sample.design)
    if np.isnan(low[1:]).all():
        return Filling(values)
    for term in sample.units.terms():
        rows = slice(term.start, term.stop)
        if not np.isnan(low[rows]).any():
            shares = (values[rows] - low[rows]) / np.maximum(high[rows] - low[rows], 1e-300)
            values[rows] = low[rows]
            if shares.max() > 1.0 - shares.sum():
                values[term[shares.argmax()]] = high[term[shares.argmax()]]
    return Filling(values)


def _from_moments(products: Floats) -> Filling:
    """From the mean products of a design's rows, the first of which is ones."""
    means = products[0].copy()
    covariance = products - np.outer(means, means)
    covariance.flat[:: means.size + 1] += _RIDGE
    return Filling(means, np.linalg.inv(covariance))


def by_moments(designs: list[Floats]) -> Filling:
    """From completed designs."""
    return _from_moments(sum(one @ one.T for one in designs) / (len(designs) * designs[0].shape[1]))


def by_regression(sample: Sample) -> Filling:
    """Each gap's regression on whatever that person has, from the EM estimate of the moments."""
    design = sample.design
    completed = Filling(describe(design)[1]).filled(design)
    products = completed @ completed.T / sample.n
    for _ in range(_MOST_STEPS):
        filling, unsure, before = _from_moments(products), np.zeros_like(products), products
        assert filling.precision is not None
        fill_conditional(design, filling.values, filling.precision, completed, unsure)
        products = (completed @ completed.T + unsure) / sample.n
        if np.abs(products - before).max() < _SETTLED:
            break
    return _from_moments(products)


def drawn(sample: Sample, key: int, count: int) -> list[Floats]:
    """Completed designs, from one chain that uses the outcome."""
    design, facts = sample.design, describe(sample.design)
    lacking = [term for term in sample.units.terms() if facts[0, term.start] < sample.n]
    if not lacking:
        return [design]
    terms = np.array([(term.start, term.stop) for term in lacking])
    outcome = [
        (v - v.mean()) / (v.std() or 1.0) for v in family_of(sample).outcome_for_imputing(sample)
    ]
    work = np.vstack([by_means(sample).filled(design), *outcome])
    seen, ends = 1.0 - np.isnan(design[terms[:, 0]]), np.ascontiguousarray(facts[2:].T)
    betas, room = np.zeros((len(design), len(work))), plain_response(LOGISTIC, np.empty(sample.n))
    designs = []
    for number in range(1 - _FIRST_SWEEPS, _SWEEPS_BETWEEN * (count - 1) + 1):
        sweep(substream(key, number + _FIRST_SWEEPS), work, terms, seen, ends, betas, room)
        if number >= 0 and number % _SWEEPS_BETWEEN == 0:
            designs.append(work[: len(design)].copy())
    return designs
