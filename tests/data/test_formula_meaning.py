"""A formula means what it means in R: random ones, the left-hand side, and whole files."""

import json

import numpy as np
import pandas as pd
import pytest

import ssray
from ssray.data.loading import load_cohort
from ssray.data.new_rows import new_rows
from ssray.outcomes import outcome_named
from tests.helpers import ROOT, Z, reference, size

CASES = ROOT / "tests/data/cases"
ROWS, IN_R = reference("formulas_random_input"), reference("formulas_random")
FOLLOWED = pd.read_csv(CASES / "surv_alive_flag.csv")
FOLLOWED["status"] = np.where(FOLLOWED.alive, FOLLOWED.age % 2, 2)
FOLLOWED["state"] = np.where(FOLLOWED.alive, "Alive", "Dead")


def read(formula, rows=ROWS):
    return load_cohort(ssray.Data(rows, "y", formula=formula), outcome_named("continuous"))


def values(cohort, rows=ROWS):
    return new_rows(rows, cohort.summary, cohort.terms, None)


@pytest.mark.parametrize("row", range(len(IN_R)))
def test_a_random_formula_gives_the_fit_of_r(row):
    formula, parameters, rows, *fitted = IN_R.iloc[row]
    if not parameters > 0:  # R refuses it, or has only an intercept left
        with pytest.raises(ssray.InputError):
            read(formula)
        return
    cohort = read(formula)
    assert (len(cohort.names), cohort.sample.n) == (parameters, rows), formula
    design = cohort.sample.units.standardised(values(cohort)).T
    known = ~np.isnan(design).any(axis=1)
    own = design[:15] @ np.linalg.lstsq(design[known], ROWS.y[known], rcond=None)[0]
    np.testing.assert_allclose(own, fitted, atol=1e-4, err_msg=formula)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-crp^2", -(ROWS.crp**2)),
        ("crp * 2^-1", ROWS.crp / 2),
        ("crp^2^3", ROWS.crp**8),
        ("(crp^2)^3", ROWS.crp**6),
        ("crp**(1/2)", np.sqrt(ROWS.crp)),
        ("age/((crp/100)^2)", ROWS.age / (ROWS.crp / 100) ** 2),
        ("!visits == 2", ROWS.visits != 2),
        ("(crp + !frail) + age", ROWS.crp + ~ROWS.frail + ROWS.age),
        ("frail | age > 60 & crp > 1", ROWS.frail | ((ROWS.age > 60) & (ROWS.crp > 1))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_precedence(expression, expected):
    np.testing.assert_allclose(values(read(f"I({expression})"))[:, 0], expected.astype(float))


def test_a_row_that_logic_keeps_is_noted():
    cohort = read("I(stage %in% c('II', 'III'))")
    assert cohort.sample.n == len(ROWS)
    assert f"'stage' in {ROWS.stage.isna().sum()} rows" in cohort.warnings[-1]


def test_t_is_a_column_where_there_is_one():
    cohort = read("poly(age, 2, raw=T) + I(visits == T)", rows := ROWS.assign(T=ROWS.race))
    expected = np.column_stack([ROWS.age, ROWS.age**2, ROWS.visits == ROWS.race])
    np.testing.assert_array_equal(values(cohort, rows), expected)


def test_a_labelled_column_is_compared_by_label_or_by_code():
    labels = {"race": {1: "white", 2: "black", 3: "other"}}
    ROWS[["age", "race", "y"]].to_stata("rows.dta", value_labels=labels, write_index=False)
    for formula in ("I(race == 'black')", "I(race == 2)", "I(race == 2 & race != 'other')"):
        np.testing.assert_array_equal(values(read(formula, "rows.dta"))[:, 0], ROWS.race == 2)


def test_a_long_sum_is_not_a_deep_one():
    assert read("+".join(["age"] * 3000)).names == ["age"]
    assert len(read(f"I({'+'.join(['age'] * 3000)})").names) == 1


def events(left, outcome, **options):
    data = ssray.Data(FOLLOWED, outcome, formula=f"{left} ~ age", **options)
    kind = "survival" if "time" in options else "binary"
    return load_cohort(data, outcome_named(kind)).summary.events


@pytest.mark.parametrize(
    ("left", "outcome", "options"),
    [
        ("Surv(fu, 1 - alive)", "alive", {"time": "fu"}),
        ("Surv(event = !alive, time = fu)", "alive", {"time": "fu"}),
        ("Surv(fu, status == 2)", "status", {"time": "fu"}),
        ("Surv(fu, state == 'Dead')", "state", {"time": "fu", "event": "dead"}),
        ("Surv(fu, status)", "status", {"time": "fu", "event": 2}),
        ("I(status == 2)", "status", {}),
        ("!status %in% c(0, 1)", "status", {}),
        ("alive == F", "alive", {"event": 0}),
    ],
)
def test_the_left_side_can_name_the_event(left, outcome, options):
    assert events(left, outcome, **options) == (FOLLOWED.alive == 0).sum()


@pytest.mark.parametrize(
    ("left", "outcome", "options", "message"),
    [
        ("Surv(fu, alive != 1)", "alive", {"time": "fu", "event": 1}, "makes 0 the event, but"),
        ("I(status > 0)", "status", {"event": 2}, "makes 1 and 2 the event, but"),
        ("Surv(alive, fu)", "alive", {"time": "fu"}, "column that data.time names"),
        ("Surv(fu, alive)", "alive", {}, "column that data.time names"),
        ("Surv(age, fu, alive)", "alive", {"time": "fu"}, "two arguments"),
        ("I(status == 3)", "status", {}, "has 0, 1 and 2"),
        ("I(status + 1)", "status", {}, "true or 1 for the event"),
        ("I(creatinine > 1)", "creatinine", {}, "cannot change a measurement"),
    ],
)
def test_a_left_side_that_cannot_be_honoured(left, outcome, options, message):
    with pytest.raises(ssray.InputError, match=message):
        events(left, outcome, **options)


def test_a_continuous_outcome_is_not_transformed():
    with pytest.raises(ssray.InputError, match="cannot change a measurement"):
        read("exp(y) ~ age")


@pytest.mark.parametrize(
    ("name", "keys", "by_statsmodels"),
    [
        (
            "power_centred_square",
            ["data.outcome=death", "data.formula=sex + I((age - 60)^2)"],
            {"intercept": -1.708598, "sex=Male": -0.131632, "I((age - 60)^2)": 0.005186},
        ),
        (
            "surv_alive_flag",
            [
                "data.outcome=alive",
                "data.time=fu",
                "data.formula=Surv(fu, alive != 1) ~ age + creatinine",
            ],
            {"age": 0.037255, "creatinine": 0.155221},
        ),
        *(
            (
                "formula_text_comparison",
                ["data.outcome=death", f"data.formula=age + I(stage == {quote}IV{quote})"],
                {"intercept": -2.483504, "age": 0.045062, 'I(stage == "IV")': -0.132011},
            )
            for quote in "\"'"
        ),
    ],
)
def test_a_file_gives_its_independent_fit(cli, name, keys, by_statsmodels):
    first = cli("fit", f"data.path={CASES / name}.csv", *keys, "replicates=0", "output=a")
    assert first.status == 0, first.err
    found = json.loads(cli("fit --config a/config.yaml format=json output=b").out)["coefficients"]
    assert {name: found[name] for name in by_statsmodels} == pytest.approx(by_statsmodels, abs=2e-6)


def test_the_size_for_a_centred_square():
    """The wrong term, age - 60^2, asks for about a hundred times as many."""
    data = ssray.Data(CASES / "power_centred_square.csv", "death", formula="sex + I((age - 60)^2)")
    result = size(data=data)
    low, high = result["interval"]
    standard_error = (high - low) / (2 * 1.96)
    # 342 is a search's answer too, so the difference has the error of two.
    assert result["n"] == pytest.approx(342, abs=Z * np.sqrt(2) * standard_error)
    assert standard_error < 0.02 * 342
