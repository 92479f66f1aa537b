"""What version 0.2.0 named, saved and misread."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ssray
from ssray.data.formula import misread_before_0_3
from ssray.data.loading import load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import ROOT, reference

ROWS = reference("formulas_random_input")
SAVED = ROOT / "tests/data/saved_by_0_2_0"


@pytest.mark.parametrize(
    ("formula", "names"),
    [
        ("I((age^2)/100) + I(crp^2/1e2)", ["I((age^2) / 100)", "I(crp^2 / 100.0)"]),
        ("I(age/(crp/100)^2) + I(crp^(-.50))", ["I(age / (crp / 100)^2)", "I(crp^-0.5)"]),
        ("I((AGE*crp)+(1)) + I((crp^2)>1)", ["I(age * crp + 1)", "I(crp^2 > 1)"]),
        ("poly(age,1,raw=TRUE)", ["poly(age, 1, raw=1)1"]),
        ("ns(age,Boundary.knots=c(40,80))", ["ns(age, Boundary_knots=c(40, 80))1"]),
        ("frail*I(age>60)", ["frail", "I(age > 60)", "frail:I(age > 60)"]),
        ("crp + sex*crp", ["crp", "sex=male", "sex=male:crp"]),
        ("sex + age %in% sex", ["sex=male", "sex=female:age", "sex=male:age"]),
        (". - . + as.factor(race)", ["race=2", "race=3"]),
    ],
)
def test_coefficients_keep_their_names(formula, names):
    data = ssray.Data(ROWS, "y", formula=formula)
    assert load_cohort(data, outcome_named("continuous")).names == names


def test_a_saved_model_predicts_what_it_did():
    """Even where its formula was misread: the coefficients belong to the terms as saved."""
    expected = pd.read_csv(SAVED / "predictions.csv").prediction
    np.testing.assert_allclose(ssray.Model.load(SAVED).predict(ROWS[:15]), expected, rtol=1e-10)


@pytest.mark.parametrize(
    "formula",
    [
        "I((age - 60)^2)",
        "I(weight/((height/100)^2))",
        "ns(crp^(1/2), 3)",
        "I((-age)^2)",
        "age %in% sex",
        "I(age > 60):marker",
        "frail:marker",
        "age + sex + -sex",
        "Surv(fu, alive != 1) ~ age",
        "y == 0 ~ age",
        "rcs(packs, 4)",
        "factor(race) + age*race",
        "age*sex - AGE",
    ],
)
def test_what_may_have_been_misread(formula):
    assert misread_before_0_3(formula)


@pytest.mark.parametrize(
    "formula",
    [
        "ns(age, df=3) + sex*stage + log(marker)",
        "Surv(fu, dead) ~ . - ward",
        "(age + sex + `dose (mg)`)^2",
        "I(age^2) + I((crp^2)/10) + I(crp^(-1))",
        "I(weight/(height/100)^2)",
        "I(age > 60)*marker",
        "rcs(age, c(40, 60, 80))",
    ],
)
def test_what_was_read_rightly(formula):
    assert not misread_before_0_3(formula)


def test_telling_them_apart_needs_no_pandas():
    code = "import sys, ssray.data.formula; print('pandas' in sys.modules)"
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert shown.strip() == "False"
