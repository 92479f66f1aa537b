"""Formulas against R's glm, for fitted rows and new ones."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import ssray
from tests.helpers import evaluate, reference

ROWS, RISKS = reference("formulas_input"), reference("formulas_risks")
MANY = "+".join(f"I(age^{k})" for k in range(50))


def fitted(formula, **options):
    return ssray.fit(ssray.Data(ROWS[:240].drop(columns="id"), "death", formula=formula), **options)


@pytest.mark.parametrize("row", range(len(RISKS)), ids=list(RISKS.formula))
def test_risks_and_parameters_are_those_of_r(row):
    formula, parameters, *risks = RISKS.iloc[row]
    model = fitted(formula, output="fit", report=False)
    assert len(model.coefficients) - 1 == parameters
    for source in (model, ssray.Model.load("fit"), ssray.load("fit")):
        np.testing.assert_allclose(source.predict(ROWS[230:]), risks, atol=2e-6)


def test_a_formula_counts_in_a_population():
    data = ssray.Data(ROWS, "death", formula="death ~ ns(age, df=3) + smoke*log(crp)")
    result = evaluate(data=data, scenario={"c_statistic": 0.7}, n=300, replicates=20)
    assert result["scenario"]["predictors"] == 6


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('pathlib').Path('ran').touch()", "is not one of"),
        ("I(age.__class__)", "no column"),
        ("I([open('ran','w') for x in age])", "not understood"),
        ("{age}", "not understood"),
        ("age + agee", "Did you mean age?"),
        ("log(age - 50)", "is undefined in"),
        ("log(stage)", "needs numbers"),
        ("age - 1", "needs its intercept"),
        ("sbp ~ age", "is not the outcome"),
        ("age + death", "is also the outcome"),
        ("ns(age, df=300)", "whole number"),
        ("age +* crp", "not a valid formula"),
        pytest.param(f"({MANY})^99", "too many terms", id="terms"),
        pytest.param("+".join([f"({MANY})^2"] * 40), "too many terms", id="work"),
        pytest.param("I(" * 60 + "age" + ")" * 60, "nested more than", id="depth"),
        pytest.param("I(" + "-" * 5000 + "age)", "nested more than", id="signs"),
        pytest.param("age+" * 5000 + "age", "longer than", id="length"),
        ("age +", "ends too soon"),
        ("age crp", "Join terms with +"),
        ("age + (1 | race)", "no random effects"),
        ("age > 60", "inside I()"),
        ("2:age", "is not a term"),
        ("age^crp", "not an order of interactions"),
        ("(age - age):crp", "leaves no term"),
        (". - agee", "Did you mean age?"),
        ("I(40 < age < 60)", "must be joined"),
        ("I(stage == 'II)", "straight, and closed"),
        ("I(stage = 'II')", "write =="),
        ("I(stage == 'IV')", "has only I, II and III"),
        ("I(stage > 'I')", "needs numbers"),
        ("I(age %in% crp)", "needs a list"),
        ("I(age * c(1, 2))", "cannot stand there"),
        ("I(age > 500)", "No column can be used"),
        ("log(ns(age, 2))", "must stand outermost"),
        ("factor(age > 60)", "takes one column"),
        ("ns(age, knots=crp)", "needs plain numbers"),
        ("ns(age, knots=200)", "outside its range"),
        ("ns(age, intercept=TRUE)", "takes a column, then"),
        ("ns(pmin(age, 50), 3)", "R fails too"),
        ("rcs(race, 3)", "fewer than 3 different knots"),
        ("factor(race) + age:race", "a factor in one term and a number in another"),
    ],
)
def test_a_formula_is_only_ever_parsed(formula, message):
    with pytest.raises(ssray.InputError, match=re.escape(message)):
        fitted(formula)
    assert not Path("ran").exists()


def test_the_report_repeats_a_formula(cli):
    ROWS.to_csv("rows.csv", index=False)
    formula = "data.formula=ns(age, df=3) + smoke*stage + I(crp^2)"
    done = cli(
        "fit", "data.path=rows.csv", "data.outcome=death", formula, "replicates=0", "output=a"
    )
    again = cli("fit --config a/config.yaml format=json output=b")
    assert "9 parameters" in done.out
    assert json.loads(again.out)["coefficients"] == ssray.load("a")["coefficients"]


def test_new_rows_with_a_gap_or_an_unknown_level():
    model, rows = fitted("log(crp) + stage"), ROWS[:3].assign(crp=[1.0, np.nan, 0.0])
    assert np.isnan(model.predict(rows)).tolist() == [False, True, True]
    with pytest.raises(ssray.InputError, match="'iv'"):
        model.predict(rows.assign(stage="IV"))
