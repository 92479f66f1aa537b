"""Plain fits by R's rules, in NumPy. Nothing here comes from ssray."""

import numpy as np
from scipy.special import expit, logit


def _independent(x):
    """The columns that earlier ones do not determine."""
    diagonal = np.abs(np.diag(np.linalg.qr(x, mode="r")))
    if diagonal.size == x.shape[1] and (diagonal > 1e-7 * np.linalg.norm(x, axis=0)).all():
        return list(range(x.shape[1]))
    kept = []
    for j in range(x.shape[1]):
        if np.linalg.matrix_rank(x[:, [*kept, j]]) > len(kept):
            kept.append(j)
    return kept


def _with_ones(x):
    return np.column_stack([np.ones(len(x)), x])


def lm(x, y):
    design, beta = _with_ones(x), np.zeros(x.shape[1] + 1)
    kept = _independent(design)
    beta[kept] = np.linalg.lstsq(design[:, kept], y)[0]
    return beta


def glm(x, y, weights=1.0):
    """Iterated least squares from risks (y + 1/2)/2, until the deviance settles."""
    design, beta = _with_ones(x), np.zeros(x.shape[1] + 1)
    kept, risk = _independent(design), (y + 0.5) / 2

    def deviance():
        return -2 * np.sum(weights * (y * np.log(risk) + (1 - y) * np.log1p(-risk)))

    eta, before = logit(risk), deviance()
    for _ in range(25):
        variance = risk * (1 - risk)
        root, working = np.sqrt(weights * variance), eta + (y - risk) / variance
        beta[kept] = np.linalg.lstsq(design[:, kept] * root[:, None], working * root, 1e-14)[0]
        eta = design @ beta
        risk = expit(np.where(np.abs(eta) > 30, np.sign(eta) * 52 * np.log(2), eta))
        if abs((after := deviance()) - before) < 1e-8 * (after + 0.1):
            break
        before = after
    return beta


def _partial_likelihood(x, time, event, beta):
    """With Efron's ties: its log, its score and its information."""
    eta = x @ beta
    powers = _with_ones(x)
    terms = np.exp(eta)[:, None, None] * powers[:, :, None] * powers[:, None, :]
    order = np.argsort(-time)
    cases = np.flatnonzero(event)[np.argsort(time[event > 0])]
    _, first, tie, tied = np.unique(time[cases], True, True, True)
    at_risk = terms[order].cumsum(axis=0)[np.searchsorted(-time[order], -time[cases], "right") - 1]
    gone = (np.arange(cases.size) - first[tie]) / tied[tie]
    sums = at_risk - gone[:, None, None] * np.add.reduceat(terms[cases], first)[tie]
    total = sums[:, 0, 0]
    means = sums[:, 0, 1:] / total[:, None]
    information = (sums[:, 1:, 1:] / total[:, None, None]).sum(axis=0) - means.T @ means
    return (eta[cases] - np.log(total)).sum(), (x[cases] - means).sum(axis=0), information


def coxph(x, time, event):
    """Newton's method from zero, until the log-likelihood settles."""
    ever_at_risk = time >= time[event > 0].min()  # R gives NA where only the others vary
    kept = [j - 1 for j in _independent(_with_ones(x[ever_at_risk]))[1:]]
    found, x = np.zeros(x.shape[1]), (x - x.mean(axis=0))[:, kept]
    beta, halvings = np.zeros(len(kept)), 0
    before, score, information = _partial_likelihood(x, time, event, beta)
    trial = np.linalg.solve(information, score)
    for _ in range(20):
        after, score, information = _partial_likelihood(x, time, event, trial)
        if abs(1 - before / after) <= 1e-9:
            beta = trial
            break
        if after >= before:
            before, beta, halvings = after, trial, 0
            trial = beta + np.linalg.solve(information, score)
        else:
            halvings += 1
            trial = (trial + halvings * beta) / (halvings + 1)
    found[kept] = beta
    return found
