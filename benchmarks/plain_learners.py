"""The forest and boosting as an analyst would write them in LightGBM, with nothing of ssray's.

Each takes rows, outcomes and any times, and returns a function for the linear predictor.
"""

import lightgbm
import numpy as np
from scipy.special import logit

COMMON = {"num_threads": 1, "verbosity": -1, "max_bin": 63, "force_col_wise": True}


def nelson_aalen(time, event, eta):
    """Each person's cumulative hazard at their own time, which never ties with an event's."""
    order, risk, hazard = np.argsort(time), np.exp(eta), np.empty(time.size)
    hazard[order] = np.cumsum(event[order] / risk[order][::-1].cumsum()[::-1])
    return hazard * risk


def forest(x, y, time, seed):
    n, p = x.shape
    leaf, weights, binary = round(n ** (1 / 3)), None, set(y) <= {0, 1}
    if time is not None:
        weights = np.maximum(nelson_aalen(time, y, np.zeros(n)), 0.1 / n)
    options = COMMON | {"boosting": "rf", "objective": "regression", "seed": seed}
    options |= {"bagging_fraction": 0.632, "bagging_freq": 1, "min_data_in_leaf": leaf}
    options |= {"feature_fraction_bynode": np.ceil(np.sqrt(p)) / p, "num_leaves": n // leaf}
    rows = lightgbm.Dataset(x, y if time is None else y / weights, weight=weights)
    model = lightgbm.train(options, rows, 200)
    if time is not None:
        return lambda new: np.log(np.maximum(model.predict(new, num_threads=1), 0.02))
    link = (lambda risk: logit(np.clip(risk, 0.005, 0.99))) if binary else np.asarray
    return lambda new: link(model.predict(new, num_threads=1))


def boosting(x, y, time, seed):
    options = COMMON | {"max_depth": 2, "num_leaves": 4, "lambda_l2": 1.0, "seed": seed}
    binary, rows = time is None and set(y) <= {0, 1}, lightgbm.Dataset(x, y)
    options["objective"], loss = "binary" if binary else "regression", None
    if time is not None:
        rows = lightgbm.Dataset(x, np.where(y > 0, time, -time))
        options["objective"], loss = _cox_gradients, _cox_loss
    stop = [lightgbm.early_stopping(20, verbose=False)]
    tried = lightgbm.cv(
        options, rows, 2000, stratified=binary, feval=loss, callbacks=stop, seed=seed
    )
    model = lightgbm.train(options, rows, len(next(iter(tried.values()))))
    return lambda new: model.predict(new, raw_score=True, num_threads=1)


def _cox_gradients(eta, rows):
    signed = rows.get_label()
    expected = nelson_aalen(np.abs(signed), 1.0 * (signed > 0), eta)
    return expected - (signed > 0), expected


def _cox_loss(eta, rows):
    signed = rows.get_label()
    order = np.argsort(-np.abs(signed))
    return "cox", (np.log(np.exp(eta[order]).cumsum()) - eta[order]) @ (signed[order] > 0), False
