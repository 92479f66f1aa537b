"""New rows whose values have names are never read by position."""

from collections import namedtuple
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import ssray
from tests.helpers import ROOT

ROWS = pd.read_csv(ROOT / "tests/data/cases/series_order_a.csv")
FIRST = ROWS[["age", "creatinine"]][:1]
RISK_BY_STATSMODELS = 0.528518
Patient = namedtuple("Patient", FIRST.columns)


def fitted(*predictors):
    return ssray.fit(ssray.Data(ROWS, "death", predictors=predictors))


FORMS = {
    "series": FIRST.iloc[0],
    "named series": FIRST.iloc[0].rename("patient 1"),
    "whole row": ROWS.assign(ward="A").iloc[0],
    "dict": FIRST.iloc[0].to_dict(),
    "dict of lists": FIRST.to_dict("list"),
    "list of dicts": FIRST.to_dict("records"),
    "list of series": [FIRST.iloc[0]],
    "named tuple": Patient(*FIRST.iloc[0]),
    "list of named tuples": list(FIRST.itertuples()),
    "structured array": FIRST.to_records(index=False),
    "structured row": FIRST.to_records(index=False)[0],
    "arrow table": pa.table(FIRST),
    "arrow batch": pa.record_batch(FIRST),
    "array in the fitted order": FIRST.to_numpy()[:, ::-1],
    "series with no names": pd.Series(FIRST.to_numpy()[0, ::-1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_one_patient_in_any_form(form):
    risks = fitted("creatinine", "age").predict(FORMS[form])
    assert risks == pytest.approx([RISK_BY_STATSMODELS], abs=2e-6)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (pd.Series({"age": 60, "urea": 1.0}), "no column 'creatinine'"),
        (ROWS.age[:2], "no column 'creatinine'"),
        (pd.Series([1, 2, 3], ["age", "age", "creatinine"]), "same name"),
        ({"age": [60, 70], "creatinine": [1.0]}, "equally many"),
        ([{"age": 60, "creatinine": 1.0}, [1.0, 60]], "some have none"),
        (SimpleNamespace(columns=["age", "creatinine"]), "make it a pandas DataFrame"),
    ],
)
def test_names_that_do_not_match_are_refused(rows, message):
    with pytest.raises(ssray.InputError, match=message):
        fitted("creatinine", "age").predict(rows)


def test_a_series_for_one_predictor_is_a_column_or_a_patient():
    model = fitted("age")
    expected = model.predict(ROWS)
    for column in (ROWS.age, ROWS.age.rename(None), ROWS.age.rename(index=str)):
        np.testing.assert_array_equal(model.predict(column), expected)
    assert model.predict(ROWS.iloc[0]) == pytest.approx(expected[:1])
    for other in (ROWS.creatinine, pd.Series({"creatinine": 1.0})):
        with pytest.raises(ssray.InputError, match="no column 'age'"):
            model.predict(other)


def test_a_fit_takes_the_names_too():
    model = ssray.fit(pa.table(ROWS[["creatinine", "age"]]), ROWS.death)
    assert model.predict(FIRST) == pytest.approx([RISK_BY_STATSMODELS], abs=2e-6)
    assert list(ssray.fit(ROWS.age, ROWS.death).coefficients) == ["intercept", "age"]
