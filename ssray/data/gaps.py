"""Rows that lack a predictor, where an imputation keeps them."""

from dataclasses import replace

import numpy as np

from ssray.analysis.steps import imputing
from ssray.base.arrays import Flags, Floats
from ssray.kernels.sample import Sample

_KEY = 600


def with_means(rows: Floats) -> Floats:
    return np.where(np.isnan(rows), np.nanmean(rows, axis=0), rows)


def completed(sample: Sample, gaps: Flags) -> Sample:
    """Filled in once, by a draw that keeps the predictors' relations with the outcome."""
    seen = replace(sample, design=np.where(gaps, np.nan, sample.design), has_gaps=True)
    return replace(sample, design=imputing.drawn(seen, _KEY, 1)[0])
