"""Cross-validation over the real glmnet's path fit.

python-glmnet's own cross-validation is slow and picks another lambda, so only its path is used.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ssray.analysis.methods.engine import WholePath, penalty_factors
from ssray.analysis.methods.extras import require_extra
from ssray.base.arrays import Floats
from ssray.base.sharing import without_warnings
from ssray.kernels.codes import GAUSSIAN, LOGISTIC
from ssray.kernels.ridge import ETA_LIMIT
from ssray.kernels.sample import Sample

GLMNET_FAMILIES = (LOGISTIC, GAUSSIAN)
# At glmnet's default of 1e-7, its own error can decide between two neighbouring lambdas.
_THRESHOLD = 1e-10


def require_glmnet(setting: str) -> None:
    require_extra(setting, "glmnet", "python-glmnet", "glmnet")


def _path(sample: Sample, counts: Floats, alpha: float, **options: Any) -> Floats:
    """Coefficients by lambda, intercept first. Shorter than asked where glmnet gives up."""
    import glmnet

    rows = np.flatnonzero(counts)
    kind = glmnet.ElasticNet if sample.numeric else glmnet.LogitNet
    model = kind(alpha=alpha, n_splits=0, tol=_THRESHOLD, **options)
    x = sample.design[1:, rows].T
    try:
        with without_warnings():
            factors = np.floor(penalty_factors(sample)[1:]).clip(max=1.0)
            model.fit(x, sample.y[rows], sample_weight=counts[rows], relative_penalties=factors)
    except (RuntimeError, ValueError):
        return np.empty((0, len(sample.design)))
    slopes = model.coef_path_.reshape(x.shape[1], -1)
    return np.ascontiguousarray(np.vstack([model.intercept_path_.reshape(1, -1), slopes]).T)


def own_grid_length(sample: Sample, grid: Floats, alpha: float) -> int:
    """glmnet ends its grid early when the fit has stopped changing."""
    path = _path(sample, np.ones(sample.n), alpha, min_lambda_ratio=grid[-1] / grid[0])
    return max(len(path), 2)


class GlmnetEngine(WholePath):
    def _path(self, counts: Floats, places: int) -> Floats:
        return _path(self.sample, counts, self.alpha, lambda_path=self.grid[:places].copy())

    @cached_property
    def by_fold(self) -> Floats:
        sample, shape = self.sample, (len(self.draws), self.draws[0].edges.size - 1)
        found = np.full((*shape, self.grid.size), np.inf)
        for folds, rows in zip(self.draws, found, strict=True):
            for held, counts, row in zip(folds.held_out(), folds.training(), rows, strict=True):
                eta, y = self._path(counts, self.grid.size) @ sample.design[:, held], sample.y[held]
                if sample.numeric:
                    losses = (y - eta) ** 2
                else:
                    eta = np.clip(eta, -ETA_LIMIT, ETA_LIMIT)
                    losses = 2.0 * (np.logaddexp(0.0, eta) - y * eta)
                row[: len(eta)] = losses.sum(axis=1)
        return found

    def coefficients(self, place: int) -> Floats | None:
        path = self._path(np.ones(self.sample.n), place + 1)
        if len(path) <= place:
            return None
        # At the lambda that just keeps nothing, rounding can leave a speck of a coefficient.
        return np.where(np.abs(path[place]) < 1e-12, 0.0, path[place])
