"""Small runs of every kind, with the cautions that they can draw."""

import numpy as np

import ssray
from tests.helpers import CONTINUOUS, SMALL, SURVIVAL, evaluate, followed_patients, patients, size

ROUGH = {"precision": 0.3, "replicates": 60}
INLINE = {"cluster": "inline"}
RARE = SMALL | {"binary_predictors": 2, "binary_prevalence": 0.01}
GRADED = {"outcome": "ordinal", "categories": [0.5, 0.3, 0.2], "c_statistic": 0.8, "predictors": 5}
BY_RATE = {"outcome": "survival", "r2": 0.05, "timepoint": 1, "mean_follow_up": 2, "predictors": 8}


def with_gaps():
    rows = patients(320)
    return ssray.Data(rows.assign(marker=rows.marker.mask(rows.index < 20)), "death")


def repeated():
    rows = patients(200).assign(patient_id=np.arange(200))
    return ssray.Data(rows.iloc[np.arange(400) // 2], "death")


def followed():
    return ssray.Data(followed_patients(400), "death", time="days", horizon=2000)


def graded():
    return ssray.Data(patients(320), "stage", order=["I", "II", "III"])


def predicted(**keys):
    rows = followed_patients(400)
    rows = rows.assign(old=(rows.age - 40) / 60, new=rows.age / 200 + rows.marker / 100)
    return ssray.Data(rows, "death", risk="old", **keys)


RUNS = {
    "binary": lambda: size(SMALL, **ROUGH),
    "continuous": lambda: size(CONTINUOUS, criterion="median", **ROUGH),
    "survival": lambda: size(SURVIVAL, **ROUGH),
    "dropout": lambda: size(SURVIVAL | {"dropout": 0.2, "follow_up": 5, "horizon": 3}, **ROUGH),
    "by_c": lambda: size(SMALL, criterion={"measure": "c_statistic", "within": 0.02}, **ROUGH),
    "two_criteria": lambda: size(
        SMALL, criterion=["prap", {"name": "mean", "measure": "mape", "target": 0.02}], **ROUGH
    ),
    "rare": lambda: size(RARE, **ROUGH),
    "unsure": lambda: evaluate(SMALL | {"c_statistic_sd": 0.02}, n=300, replicates=10),
    "pilot": lambda: size(data=with_gaps(), **ROUGH),
    "methods": lambda: evaluate(SMALL, n=300, replicates=50, method=["mle", "firth", "lsf"]),
    "failing": lambda: evaluate(
        RARE, n=80, replicates=50, method={"name": "mle", "separation": "fail"}
    ),
    "followed": lambda: evaluate({"outcome": "survival"}, data=followed(), n=500, replicates=20),
    "curves": lambda: evaluate(
        SMALL | {"curvature": 0.3},
        n=[100, 400],
        replicates=4,
        method=["mle", {"name": "boosting", "trees": 5, "recalibrate": True}],
    ),
    "analytic": lambda: ssray.analytic(RARE),
    "wrong_r2": lambda: ssray.analytic({"prevalence": 0.05, "r2": 0.25, "predictors": 8}),
    "wrong_rate": lambda: ssray.analytic(BY_RATE | {"rate": 0.6}),
    "repeated": lambda: ssray.analytic(data=repeated()),
    "predictors": lambda: ssray.predictors(data=with_gaps(), n=900, **ROUGH, **INLINE),
    "validation": lambda: ssray.validation(
        {"prevalence": 0.2, "c_statistic": 0.75}, risks={"beta": [1, 9]}, **INLINE
    ),
    "miscalibrated": lambda: ssray.validation(
        {"outcome": "continuous", "r2": 0.6, "sd": 10},
        expected={"slope": 0.6},
        width={"calibration_in_the_large": 2},
        **INLINE,
    ),
    "assess": lambda: ssray.assess(predicted(rival="new", subgroup="sex", centre="stage")),
    "assess_survival": lambda: ssray.assess(predicted(time="days", horizon=2000)),
    "observed": lambda: ssray.validation(data=predicted(), **INLINE),
    "two_models": lambda: ssray.validation(
        {"prevalence": 0.3, "c_statistic": 0.8},
        rival={"c_statistic": 0.7, "correlation": 0.7},
        **ROUGH,
        **INLINE,
    ),
    "recalibrated": lambda: size(
        {"prevalence": 0.3},
        existing={"c_statistic": 0.75, "slope": 0.7},
        criterion={"measure": "improvement"},
        **ROUGH,
    ),
    "extended": lambda: ssray.fit(predicted(predictors=["sex"]), replicates=20, **INLINE).result,
    "ordinal": lambda: size(GRADED, **ROUGH),
    "ordinal_fit": lambda: ssray.fit(graded(), outcome="ordinal", replicates=20).result,
    "multinomial": lambda: ssray.analytic(GRADED | {"outcome": "multinomial"}),
    "competing": lambda: evaluate(SURVIVAL | {"competing": 0.3}, n=300, replicates=20),
    "fit": lambda: ssray.fit(with_gaps(), replicates=20, **INLINE).result,
    "uncorrected": lambda: ssray.fit(repeated(), replicates=0, **INLINE).result,
    "resample": lambda: ssray.resample(data=with_gaps(), n=200, replicates=5, **INLINE),
}
