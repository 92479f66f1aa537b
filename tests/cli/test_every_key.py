"""A key that is given changes the result, is refused, or gets a note that names it."""

import json
import re
from pathlib import Path

import pytest

import ssray
from ssray.api.keys import all_keys
from tests.helpers import followed_patients, told

_TIMES = "scenario.rate=0.05 scenario.timepoint=1 scenario.mean_follow_up=2"
_LEARNER = "method=sklearn method.estimator._target_=sklearn.naive_bayes.GaussianNB"
# For each key: a value that is not its default, then what else that key needs to make sense.
VALUES = {
    "scenario": "heart_valve",
    "scenario.outcome": "continuous",
    "scenario.prevalence": "0.4",
    "scenario.c_statistic": "0.75",
    "scenario.predictors": "3",
    "scenario.r2": "0.2",
    "scenario.nagelkerke": "0.3",
    "scenario.categories": "[0.2,0.2,0.6]",
    "scenario.pairwise_c": "[0.6,0.7,0.8]",
    "data.order": "[2,1,0]",
    "scenario.margin": "1.01",
    "scenario.c_statistic_sd": "0.02",
    "scenario.prevalence_sd": "0.02",
    "scenario.effects": "[3,1]",
    "scenario.noise_predictors": "1",
    "scenario.binary_predictors": "1",
    "scenario.binary_prevalence": "0.3",
    "scenario.correlation": "0.3",
    "scenario.curvature": "0.2",
    "scenario.interaction": "0.2",
    "data.truth": "age*sex",
    "method.recalibrate": "true",
    "method.tune": "true method=boosting method.trees=2 method.leaf=4",
    "method.trees": "3 method=boosting method.trees=2",
    "method.leaf": "4 method=boosting method.trees=2 method.depth=6",
    "method.depth": "1 method=boosting method.trees=2 method.leaf=4",
    "method.learning_rate": "0.3 method=boosting method.trees=2",
    "scenario.mean": "0.1",
    "scenario.sd": "700",
    "scenario.dropout": "0.3",
    "scenario.competing": "0.2",
    "data.competing": "2 data.outcome=status",
    "scenario.horizon": "0.5",
    "scenario.follow_up": "5",
    "scenario.rate": f"0.1 {_TIMES}",
    "scenario.timepoint": f"2 {_TIMES}",
    "scenario.mean_follow_up": f"3 {_TIMES}",
    "data.path": "other.csv",
    "data.outcome": "other",
    "data.predictors": "[age,sex]",
    "data.event": "0",
    "data.time": "marker",
    "data.horizon": "900",
    "data.missing": "error",
    "data.decimal": "comma",
    "data.encoding": "cp1250",
    "data.sheet": "Sheet1",
    "data.example": "rand",
    "data.formula": "age*marker",
    "data.exclude": "[marker]",
    "data.categorical": "[age]",
    "data.reference": "{sex:male}",
    "data.missing_values": "[60]",
    "data.subgroup": "sex",
    "criterion.subgroups": "true data.subgroup=sex",
    "data.id": "sex",
    "data.header": "[a,b]",
    "method": "ridge",
    "method.separation": "fail",
    "method.bootstraps": "3 method=lsf method.bootstraps=2",
    "method.folds": "4 method=modified_ridge method.repeats=1 method.folds=3",
    "method.repeats": "5 method=modified_lasso method.folds=3 method.repeats=1",
    "method.alpha": "0.9 method=elastic_net method.folds=3",
    "method.threshold": "0.999 method=backward method.threshold=1e-9",
    "method.engine": "glmnet",
    "method.rule": "1se method=ridge method.folds=3",
    "method.unpenalised": "[x1] method=ridge method.folds=3",
    "method.imputation": "mean missing.share=0.2",
    "method.imputations": "3 missing.share=0.2 method.imputation=multiple method.imputations=2",
    "method.knots": "3",
    "method.screen": "1e-9",
    "method.balance": "undersample",
    "missing.share": "0.2",
    "missing.rows": "0.2",
    "missing.depends_on": "value missing.share=0.2",
    "missing.odds_ratio": "5 missing.share=0.2 missing.depends_on=value",
    "missing.in_use": "true missing.share=0.2 method.imputation=mean",
    "missing.outcome": "0.2",
    "centres.count": "9 centres.count=3 centres.icc=0.1",
    "centres.icc": "0.1 centres.count=30",
    "centres.slope_sd": "0.1 centres.count=30",
    "data.centre": "stadiè",
    "holdout": "0.2",
    "method.estimator": "sklearn.naive_bayes.GaussianNB",
    "method.estimator._target_": "sklearn.naive_bayes.GaussianNB",
    "method.clip": f"0.1 {_LEARNER}",
    "criterion": "median",
    "criterion.measure": "mean_risk criterion=sd criterion.target=0.1",
    "criterion.lower": "0.8",
    "criterion.upper": "1.3",
    "criterion.probability": "0.6",
    "criterion.target": "0.95 criterion=median",
    "criterion.within": "0.25",
    "width.oe": "0.01",
    "width.slope": "0.5",
    "width.c_statistic": "0.3",
    "width.net_benefit": "0.3 threshold=0.3",
    "width.r2": "0.3",
    "width.calibration_in_the_large": "0.3",
    "expected.oe": "0.8",
    "expected.slope": "0.8",
    "risks.normal": "[-1,1]",
    "risks.beta": "[2,5]",
    "data.risk": "marker",
    "data.rival": "second data.risk=risk",
    "model": "nowhere",
    "existing.c_statistic": "0.7",
    "existing.r2": "0.3",
    "existing.slope": "0.7 existing.c_statistic=0.7",
    "existing.oe": "0.7 existing.c_statistic=0.7",
    "existing.calibration_in_the_large": "0.3 existing.r2=0.3",
    "existing.update": "intercept",
    "rival.c_statistic": "0.7 rival.c_statistic=0.65 rival.correlation=0.6",
    "rival.correlation": "0.7 rival.c_statistic=0.65 rival.correlation=0.6",
    "power": "0.99 rival.c_statistic=0.75 rival.correlation=0.6 width.slope=null",
    "width.c_difference": "0.04 rival.c_statistic=0.65 rival.correlation=0.6",
    "assurance": "0.9",
    "threshold": "0.35",
    "individual.risk": "0.3",
    "individual.x": "[60,1]",
    "n": "90",
    "replicates": "7",
    "correction": "cross_validation",
    "precision": "0.03",
    "max_replicates": "100",
    "start_n": "60",
    "max_n": "60",
    "twin": "false",
    "seed": "2",
    "quick": "true",
    "cluster.cpus": "1",
    "cluster.address": "127.0.0.1:1",
}
# These say where a result is computed and how it is handed over, and have tests of their own.
DELIVERY = {"cluster", "output", "format", "report", "figures", "port", "open"}

_FILE = "data.path=rows.csv data.predictors=[age,marker] "
_CATEGORIES = "scenario.categories=[0.5,0.3,0.2] scenario.c_statistic=0.8 scenario.predictors=2"
INPUTS = {
    "binary": "scenario.prevalence=0.3 scenario.c_statistic=0.85 scenario.predictors=2",
    "continuous": "scenario.outcome=continuous scenario.r2=0.5 scenario.predictors=2",
    "survival": "scenario.outcome=survival scenario.prevalence=0.5 scenario.c_statistic=0.8 "
    "scenario.predictors=2",
    "ordinal": f"scenario.outcome=ordinal {_CATEGORIES}",
    "multinomial": f"scenario.outcome=multinomial {_CATEGORIES}",
    "ordinal file": _FILE + "data.outcome=status scenario.outcome=ordinal",
    "binary file": _FILE + "data.outcome=death",
    "continuous file": _FILE + "data.outcome=score scenario.outcome=continuous",
    "survival file": _FILE + "data.outcome=death data.time=days",
}
COMMANDS = {
    "size": "size precision=0.5 replicates=5 max_replicates=800 max_n=2000",
    "evaluate": "evaluate n=60 replicates=5",
    "analytic": "analytic",
    "predictors": "predictors n=400 precision=0.5 replicates=5 max_replicates=2000",
    "validation": "validation precision=0.5 max_replicates=2000 replicates=5 width.slope=0.8",
    "assess": "assess data.risk=risk",
    "fit": "fit replicates=0",
    "resample": "resample n=60 replicates=5 method=mle",
    "resample to size": "resample precision=0.5 replicates=5 method=mle",
}
# Enough people to afford a parameter, and without net benefit a person near the threshold.
MORE = {
    ("assess", "survival file"): "data.horizon=2000",
    ("size", "ordinal file"): "scenario.c_statistic=0.72",
    ("predictors", "survival"): "n=250 individual.risk=0.35",
    ("predictors", "ordinal"): "n=300",
    ("predictors", "ordinal file"): "n=500 scenario.c_statistic=0.72",
    ("predictors", "binary"): "n=600",
    ("predictors", "binary file"): "n=1500",
    ("predictors", "survival file"): "n=1000 individual.risk=0.35",
    ("resample to size", "ordinal file"): "data.outcome=grade",
}
# A search with a slow method takes minutes, and `evaluate` tries every method on every input.
SEARCHES = ("size", "predictors")
QUICK = [
    ("evaluate", "continuous"),
    ("validation", "continuous"),
    *(("analytic", name) for name in INPUTS if "file" not in name),
]
CASES = [
    pytest.param(command, inputs, marks=[] if (command, inputs) in QUICK else [pytest.mark.long])
    for command in COMMANDS
    for inputs in INPUTS
    if command != "validation" or "file" not in inputs
    if command == "analytic" or inputs != "multinomial"
    if command not in ("validation", "assess") or "ordinal" not in inputs
    if "file" in inputs or not command.startswith(("fit", "resample", "assess"))
]
_ECHOES = (
    "config",
    "implied",
    "fingerprint",
    "scenario",
    "follow_up",
    "threshold",
    "warnings",
    "cautions",
    "caution_parts",
)


def test_every_key_has_a_value_here():
    assert set(VALUES) | DELIVERY == set(all_keys()) | {"method.estimator._target_"}


def write_files():
    """With what makes guards bite: a missing value, a name in a code page and a rare group."""
    for seed, name in enumerate(("rows.csv", "other.csv")):
        frame = followed_patients(600, seed).rename(columns={"stage": "stadiè"})
        frame = frame.assign(score=frame.age + frame.days / 100, other=frame.days > 1500)
        frame = frame.assign(status=frame.death.mask(frame.days % 4 == 0, 2))
        noisy_age = frame.age + frame.days % 25  # stronger than `status`, so 600 rows are enough
        frame = frame.assign(grade=(noisy_age > 72).astype(int) + (noisy_age > 82))
        frame.loc[0, "age"] = None
        frame = frame.assign(risk=frame.age / 100, second=frame.age / 200 + frame.marker / 100)
        frame.to_csv(name, index=False, encoding="cp1252")


@pytest.mark.parametrize(("command", "inputs"), CASES)
def test_no_key_is_ignored(command, inputs, cli):
    write_files()

    def run(*words):
        settings = f"{COMMANDS[command]} {INPUTS[inputs]} cluster=inline report=false format=json"
        name, *given = [*settings.split(), *MORE.get((command, inputs), "").split(), *words]
        done = cli(name, *{word.partition("=")[0]: word for word in given}.values())
        record = json.loads(done.out or "{}")
        if record:
            in_words = f"{ssray.Result(record)!r} {told(ssray.Result(record)) or ''}"
            assert not re.search(r"\b(None|nan)\b", in_words), in_words
        for echo in ("horizon", "source"):
            record.get("data", {}).pop(echo, None)
        return done, {key: value for key, value in record.items() if key not in _ECHOES}

    plain, ignored = {(): run()}, []
    assert plain[()][0].status == 0, plain[()][0].err
    for key, value in VALUES.items():
        value, *context = value.split()
        if f"{key}={value}" in INPUTS[inputs]:
            continue
        if key.startswith("method.") and command in SEARCHES and inputs != "continuous":
            continue
        if (base := plain.setdefault(tuple(context), None)) is None:
            base = plain[tuple(context)] = run(*context)
        done, result = run(*context, f"{key}={value}")
        named = re.search(rf"(?<![\w.]){re.escape(key)}(?![\w.]\w)", done.err + base[0].err)
        if done.status != 2 and result == base[1] and not (named and done.err != base[0].err):
            ignored.append(key)
    # Guards that nothing here sets off, and a preset whose every number is overridden.
    assert set(ignored) <= {"method.separation", "scenario"}


def test_a_files_keys_for_other_commands_get_a_note(cli):
    Path("mine.yaml").write_text("scenario: paper\nn: 500\nseed: 4\n")
    notes = cli("analytic --config mine.yaml scenario.predictors=3 scenario.predictors=4").err
    assert all(f"{key} has no effect" in notes for key in ("n", "seed"))
    assert "scenario.predictors is given more than once" in notes


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("analytic scenario=paper scenario.r2=0.2", "means a Cox-Snell R² of 0.0469"),
        (
            f"evaluate n=99 replicates=2 {INPUTS['survival']} scenario.rate=0.05 "
            "scenario.mean_follow_up=2",
            "0.1 events a person, which contradicts scenario.prevalence=0.5",
        ),
        (
            f"evaluate n=99 replicates=2 {INPUTS['survival']} scenario.timepoint=9 "
            "scenario.mean_follow_up=2",
            "scenario.timepoint=9 contradicts the end of follow-up",
        ),
    ],
)
def test_inputs_that_contradict_each_other_still_run_with_a_note(line, note, cli):
    done = cli(f"{line} cluster=inline report=false")
    assert (done.status, note in done.err) == (0, True)


def test_inputs_that_agree_get_no_note(cli):
    assert cli("analytic scenario=paper scenario.r2=0.047 report=false").err == ""
