"""Rows that are not patients and columns that come too late are noticed; clean ones are not."""

import numpy as np
import pandas as pd
import pytest

import ssray
from ssray.base.notes import Caution
from ssray.data.hints import missing_codes
from ssray.data.loading import load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import followed_patients, patients

ROWS, K = patients(400), np.arange(400)
FOLLOWED = followed_patients(400)
NOISE = np.random.default_rng(5).gamma(2.0, 50.0, 400).round(1)


def read(rows, outcome="death", kind="binary", **options):
    rows.to_csv("rows.csv", index=False)
    return load_cohort(ssray.Data("rows.csv", outcome, **options), outcome_named(kind))


def cautions(cohort):
    return [note for note in cohort.warnings if isinstance(note, Caution)]


def stacked(name, numbers):
    gaps = ROWS.assign(marker=ROWS.marker.mask(K % 10 == 0))
    copies = [gaps.fillna(m) if m else gaps for m in numbers]
    return pd.concat([copy.assign(**{name: m}) for m, copy in zip(numbers, copies, strict=True)])


@pytest.mark.parametrize("name", ["Imputation_", "_Imputation_", "_mi_m", ".imp", "imp", "m"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("predictors", [None, ["age", "marker"]])
def test_one_of_stacked_imputations_is_used(name, first, predictors):
    rows = stacked(name, range(first, 4))
    alone = read(rows[rows[name] == first].drop(columns=name), predictors=predictors)
    cohort = read(rows.sort_index(kind="stable"), predictors=predictors)
    assert cohort.digest == alone.digest
    assert "3 imputations of 400 patients" in cautions(cohort)[0]
    assert len(cohort.warnings) == len(alone.warnings) + 1


def test_statas_mlong_repeats_only_the_incomplete_rows():
    rows = stacked("_mi_m", range(3))
    cohort = read(rows[(rows._mi_m == 0) | (rows.index % 10 == 0)])
    assert (cohort.summary.rows_read, cohort.summary.rows) == (400, 360)


def test_copies_that_nothing_numbers_get_a_caution():
    cohort = read(stacked("x", range(1, 4)).drop(columns="x"))
    assert "3 copies of 400 patients" in cautions(cohort)[0]


@pytest.mark.parametrize("name", ["imputed", "mi", "m"])
def test_a_predictor_that_is_named_like_an_imputation_is_used(name):
    cohort = read(ROWS.assign(**{name: K % 2}))
    assert (cohort.sample.n, cohort.names[-1], cohort.warnings) == (400, name, [])


@pytest.mark.parametrize("name", ["patient_id", "Name"])
@pytest.mark.parametrize("also_once", [[], ["age", "sex"]])
def test_an_identifier_on_first_rows_reads_as_if_it_were_on_all(name, also_once):
    whole = ROWS.iloc[K // 3].reset_index(drop=True).assign(marker=ROWS.marker)
    whole.insert(0, name, [f"P{k // 3}" for k in K])
    rows = whole.copy()
    rows.loc[K % 3 > 0, [name, *also_once]] = None
    assert read(rows, id=name).digest == read(whole, id=name).digest
    if not also_once:
        assert "400 rows, 134 patients" in read(rows).repeated_rows(True, False)[0]


def test_an_identifier_that_some_patients_lack_is_not_carried_down():
    rows = ROWS.assign(nhs_number=np.where(K % 3 == 1, np.nan, K))
    cohort = read(rows, predictors=["age", "sex"])
    assert cohort.warnings == cohort.repeated_rows(True, True) == []
    with pytest.raises(ssray.InputError, match="is empty in 1 row, first line 7"):
        read(ROWS.assign(id=np.where(K == 5, np.nan, K)), id="id")


@pytest.mark.parametrize(
    "name",
    ["futime", "time", "days", "Follow-up (years)", "OS_MONTHS", "survivalTime", "dtime", "t",
     "timedth", "TIMECVD", "duration", "AVAL", "permth_int", "PERMTH_EXM", "weeks"],
)  # fmt: skip
def test_a_follow_up_time_gets_a_caution(name):
    rows = FOLLOWED.rename(columns={"days": name})
    assert f"{name!r} looks like a follow-up time" in cautions(read(rows))[0]
    assert read(rows, kind="survival", time=name).warnings == []


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("x", np.where(ROWS.death, NOISE, 999), "gives the outcome away"),
        ("x", np.where(ROWS.death & (K > 3), NOISE, 730), "a follow-up time"),
        ("days to death", NOISE, "a follow-up time"),
        ("x", np.where(K < 3, 1 - ROWS.death, ROWS.death), "a recoding"),
        ("death_30d", ROWS.death * (K % 2), "a recoding"),
        ("composite", np.maximum(ROWS.death, K % 2), "a recoding"),
        ("discharge", np.where(ROWS.death & (K % 3 > 0), "mortuary", "home"), "a recoding"),
        ("age_at_death", NOISE, "at the end of follow-up"),
    ],
)
def test_what_is_known_only_afterwards_is_noticed(name, values, said):
    assert said in read(ROWS.assign(**{name: values})).warnings[0]


def test_recodings_of_a_measurement_or_a_time_are_noticed():
    rows = ROWS.assign(sbp=NOISE, high=1 * (NOISE > 140), log=np.log(NOISE).round(3))
    (note,) = read(rows, "sbp", "continuous").warnings
    assert "'high' (a recoding of the outcome) and 'log' (a recoding" in note
    rows = FOLLOWED.assign(x=(FOLLOWED.days / 30.4).round())
    assert "'x' looks like a follow-up" in read(rows, kind="survival", time="days").warnings[0]


def test_baseline_columns_that_protect_get_no_caution():
    names = ["exercise time", "years of education", "time to treatment", "year", "t4", "dm years"]
    names += ["survey score", "prothrombin_time", "months since diagnosis"]
    for name in names:
        assert read(ROWS.assign(**{name: NOISE + 60 * (1 - ROWS.death)})).warnings == [], name
    status = np.where(ROWS.death & (K % 2), "poor", np.where(K % 5, "good", "poor"))
    assert read(ROWS.assign(performance_status=status)).warnings == []


def test_lost_rows_come_first_and_notes_on_many_columns_are_joined():
    rng = np.random.default_rng(0)
    rows = ROWS.assign(
        **{f"item{k}": rng.integers(1, 5, 400) for k in range(8)},
        **{f"lab{k}": np.where(k == K, 9999, rng.normal(5, 1, 400)) for k in range(8)},
        **{f"site{k}": 1 for k in range(6)},
    )
    notes = read(rows.assign(age=rows.age.mask(K == 399))).warnings
    assert len(notes) == 4 and notes[0].startswith("1 of 400 rows")
    assert all(repr(name) in " ".join(notes) for name in rows.columns[5:])


@pytest.mark.parametrize(
    ("counts", "codes"),
    [
        ({1: 60, 2: 60, 3: 60, 4: 60, 5: 50, 7: 4, 9: 5}, [7, 9]),
        ({1: 60, 2: 60, 3: 60, 4: 60, 5: 50, 7: 2, 8: 1, 9: 3}, [7, 8, 9]),
        ({0: 90, 1: 40, 2: 20, 3: 9, 4: 3, 7: 1, 99: 5}, [99]),
        ({**dict.fromkeys(range(50), 4), 77: 1, 99: 30}, [77, 99]),
        ({0: 90, 1: 60, 2: 30, 3: 12, 4: 6, 5: 3, 7: 1, 9: 1}, []),
    ],
)
def test_every_code_beyond_a_scale_is_named(counts, codes):
    assert missing_codes(np.repeat(list(counts), list(counts.values())).astype(float)) == codes


@pytest.mark.parametrize(
    ("columns", "key", "fact_ends", "in_text"),
    [
        ({"futime": NOISE}, "data.exclude", "too few patients.", "patients. If so, add"),
        ({"race": K % 3}, "data.categorical", "as a number.", "number. If they are categories"),
        ({"a": K % 3, "b": K % 4}, "data.categorical", "as numbers.", "numbers. If they are"),
        ({"x": np.where(K % 3, "x", None)}, "data.categorical", "blanks.", "blanks; if a blank"),
        ({"x": np.where(K % 9, NOISE, -1)}, "data.missing_values", "number.", "number. If it"),
        ({"x": 999 * ROWS.death + NOISE}, "method", "perfectly.", "perfectly; if it is a real"),
    ],
)
def test_a_note_on_a_column_keeps_its_advice_apart(columns, key, fact_ends, in_text):
    (note,) = read(ROWS.assign(**columns)).warnings
    assert note.key == key and key in note.advice and key not in note.fact
    assert note.fact.endswith(fact_ends) and in_text in note


def test_the_caution_on_repeated_rows_keeps_its_advice_apart():
    (note,) = read(ROWS.assign(id=K // 2)).repeated_rows(True, True)
    assert "standard errors: add data.id=id. A sample size" in note
    assert "standard errors. A sample size" in note.fact
    assert (note.advice, note.key) == ("Add data.id=id.", "data.id")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("mother_age_at_death", NOISE),
        ("Father's age at death", NOISE),
        ("weeks", 40 - K % 7 - ROWS.death * (K % 11)),
        ("days", 280 - K % 41 - ROWS.death * (K % 71)),
        ("duration", NOISE + 60 * ROWS.death),
        ("AVAL", NOISE),
    ],
)
def test_history_and_gestation_are_not_hindsight(name, values):
    assert read(ROWS.assign(**{name: values})).warnings == []


@pytest.mark.parametrize(
    ("unique", "repeating", "patients"),
    [("id", "case.id", None), ("patient_id", "study_id", None), ("id", "patient_id", 100)],
)
def test_the_surer_identifier_says_whether_patients_repeat(unique, repeating, patients):
    assert read(ROWS.assign(**{unique: K, repeating: K // 4})).summary.patients == patients


def test_a_column_with_no_name_is_known_by_its_place():
    rows = ROWS.assign(a=NOISE, b=K).rename(columns={"a": ""})
    assert read(rows.drop(columns="b")).warnings == ["Column 6 has no name, and is left out."]
    assert read(rows.rename(columns={"b": ""})).warnings[0].startswith("Columns 6 and 7 have no")


@pytest.mark.parametrize("name", ["imp", "dataset", "Data set no"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("imputed", [[], ["death"], ["age", "sex", "stage", "death"]])
@pytest.mark.parametrize("order", [[], ["age"], ["death"]])
def test_stacked_imputations_are_noticed_in_any_order(name, first, imputed, order):
    rng, rows = np.random.default_rng(1), stacked(name, range(first, 6))
    for column in imputed:
        gaps = (rng.random(400) < 0.1)[rows.index]
        rows[column] = np.where(gaps, rng.choice(ROWS[column], len(rows)), rows[column])
    cohort = read(rows.sample(frac=1, random_state=1).sort_values(order, kind="stable"))
    assert cohort.summary.rows_read == 400
    assert "5 imputations of 400 patients" in cautions(cohort)[0]


@pytest.mark.parametrize("predictors", [None, ["age", "sex"], ["sex", "stage"]])
@pytest.mark.parametrize("order", [[], ["death"]])
def test_equal_cohorts_of_other_patients_are_not_imputations(predictors, order):
    for seed in range(10):
        rows = patients(600, seed).assign(dataset=1 + np.arange(600) % 2).sort_values(order)
        cohort = read(rows, predictors=predictors)
        assert (cohort.sample.n, cautions(cohort)) == (600, [])


def test_shuffled_copies_that_nothing_numbers_get_a_caution():
    cohort = read(stacked("x", range(1, 4)).drop(columns="x").sample(frac=1, random_state=1))
    assert "3 copies of 400 patients" in cautions(cohort)[0]


def test_a_formulas_dot_leaves_out_a_column_with_no_name():
    rows = ROWS.assign(**{"": NOISE})
    assert read(rows, formula="death ~ .").digest == read(ROWS, formula="death ~ .").digest
