"""The same work in statsmodels and glmnet, written as a careful user would write it."""

import numpy as np
import statsmodels.api as sm
from glmnet import LogitNet
from scipy.special import expit

MU, SIGMA, P = -2.41808, 0.76245, 10  # prevalence 0.1 and C 0.7
rng = np.random.default_rng(0)


def draw(n):
    x = rng.standard_normal((n, P))
    return x, (rng.random(n) < expit(MU + x @ np.full(P, SIGMA / P**0.5))).astype(float)


def logit(x, y, start=None):
    design = np.column_stack([np.ones(len(y)), x])
    return sm.Logit(y, design, check_rank=False).fit(start_params=start, disp=0).params


def papers_recipe(n=2500):
    beta = logit(*draw(n))
    x, y = draw(100_000)
    return logit(beta[0] + x @ beta[1:], y)[1]


def lsf(n=2500):
    x, y = draw(n)
    full, slopes = logit(x, y), []
    for _ in range(200):
        rows = rng.integers(n, size=n)
        beta = logit(x[rows], y[rows], full)
        slopes.append(logit(beta[0] + x @ beta[1:], y, [0, 1])[1])
    return np.mean(slopes) * full[1:]


def ridge(n=2500, modified=False):
    """With glmnet's default tolerance, which is looser than ours."""
    x, y = draw(n)
    grid = np.abs(x.T @ (y - y.mean()) / x.std(axis=0)).max() / n * 1000
    grid = grid * 1e-4 ** (np.arange(133 if modified else 100) / 99)

    def path(rows):
        model = LogitNet(alpha=0, lambda_path=grid.copy(), n_splits=0).fit(x[rows], y[rows])
        return model.intercept_path_.ravel(), model.coef_path_[0]

    deviance = 0
    for _ in range(5 if modified else 1):
        rows = rng.integers(n, size=round(n * 10 / 9)) if modified else rng.permutation(n)
        fold = np.arange(rows.size) % 10
        for k in range(10):
            intercepts, slopes = path(rows[fold != k])
            eta = intercepts + x[rows[fold == k]] @ slopes
            deviance += (np.logaddexp(0, eta) - y[rows[fold == k], None] * eta).sum(axis=0)
    return path(np.arange(n))[1][:, np.argmin(deviance)]
