"""Firth's penalised likelihood, with the intercept or the baseline hazard refitted."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize

from ssray.analysis.methods.method import Fit, Unpenalised
from ssray.base.arrays import Flags, Floats
from ssray.kernels.codes import COX, FITTED, LOGISTIC, NO_VARIATION, SEPARATED
from ssray.kernels.firth import firth
from ssray.kernels.likelihood import Response, derivatives, information, loss
from ssray.kernels.linalg import cholesky_without
from ssray.kernels.risk_sets import RiskSets
from ssray.kernels.sample import Sample


def _cox_parts(
    design: Floats, response: Response, eta: Floats, aliased: Flags, find: bool
) -> tuple[Floats, Floats]:
    """The residuals, and the Cholesky factor of the information."""
    ones, residual, expected = np.ones(eta.size), np.empty(eta.size), np.empty(eta.size)
    derivatives(response, ones, eta, residual, expected)
    factor = np.zeros((len(design), len(design)))
    cholesky_without(
        information(design, response, ones, eta, expected, False), aliased, find, factor
    )
    return residual, factor


def _cox_objective(beta: Floats, design: Floats, response: Response) -> tuple[float, Floats]:
    """Heinze and Schemper's (2001), and its gradient."""
    x, eta = design[1:], beta @ design[1:]
    residual, factor = _cox_parts(design, response, eta, np.zeros(len(design), bool), False)
    if not np.isfinite(factor).all():  # a step too far
        return 1e100, np.zeros_like(beta)
    # The penalty's gradient is a third moment within each risk set.
    z, sets = (
        solve_triangular(factor[1:, 1:], x, lower=True, check_finite=False).T,
        RiskSets(response, eta),
    )
    squares = (z * z).sum(axis=1)
    means = sets.means(np.column_stack([z, squares]))
    rest = 2.0 * (means[:, :-1] ** 2).sum(axis=1) - means[:, -1]
    shares = sets.shared_out(np.column_stack([means[:, :-1], np.ones(rest.size), rest]))
    residual += 0.5 * (squares * shares[:, -2] + shares[:, -1]) - (z * shares[:, :-2]).sum(axis=1)
    value = loss(response, np.ones(eta.size), eta) - np.log(factor.diagonal()).sum()
    return value, -x @ residual


def _cox_firth(design: Floats, response: Response) -> tuple[int, Floats, Flags]:
    beta, aliased = np.zeros(len(design)), np.zeros(len(design), bool)
    if not response[1].any():
        return NO_VARIATION, beta, aliased
    factor = _cox_parts(design, response, np.zeros(design.shape[1]), aliased, True)[1]
    kept = np.flatnonzero(~aliased)
    if kept.size == 1:
        return FITTED, beta, aliased
    # In these coordinates the information at zero is the identity.
    back = np.linalg.inv(factor[np.ix_(kept, kept)])
    with np.errstate(all="ignore"):
        found = minimize(
            _cox_objective,
            np.zeros(kept.size - 1),
            (back @ design[kept], response),
            "BFGS",
            jac=True,
            options={"gtol": 1e-6},
        )
    beta[kept[1:]] = found.x @ back[1:, 1:]
    return FITTED if np.abs(found.jac).max() < 1e-3 else SEPARATED, beta, aliased


_ESTIMATORS = {LOGISTIC: firth, COX: _cox_firth}


@dataclass(frozen=True)
class Firth(Unpenalised):
    name = "firth"
    words = "with Firth's penalty"
    families, always_finite = tuple(_ESTIMATORS), True
    random = as_in_r = False

    @property
    def cost(self) -> float:
        return 5.0

    def phrase(self, model: str, usual_fit: str) -> str:
        refitted = " and a refitted intercept" if "logistic" in model else ""
        return super().phrase(model, usual_fit).replace(self.words, self.words + refitted)

    def estimate(self, sample: Sample) -> tuple[int, Floats, Flags]:
        return _ESTIMATORS[sample.family](sample.design, sample.response)

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        return Fit(coefficients=sample.with_new_intercept(coefficients))
