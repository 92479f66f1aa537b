"""However a patient's values are spread over rows, they read as if each row were filled in."""

import numpy as np
import openpyxl
import pytest

import ssray
from ssray.base.notes import Caution
from ssray.data.loading import load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import ROOT, patients

PEOPLE = patients(300).assign(id=np.arange(1, 301))[["id", "age", "sex", "death"]]


def long(counts):
    rows = PEOPLE.loc[PEOPLE.index.repeat(counts)].reset_index(drop=True)
    own = patients(len(rows), seed=1)
    return rows.assign(size=own.marker, death=own.death)


VISITS = long(3)
LESIONS = long(1 + (np.arange(300) % 7 == 3) * (np.arange(300) < 294))


def load(name, **options):
    return load_cohort(ssray.Data(name, "death", **options), outcome_named("binary"))


def read(rows, **options):
    rows.to_csv("rows.csv", index=False)
    return load("rows.csv", **options)


def on_first_rows(rows, columns, mark=None):
    later = rows.id.duplicated()
    return rows.assign(**{name: rows[name].astype(object).mask(later, mark) for name in columns})


def cautions(cohort):
    notes = [*cohort.warnings, *cohort.repeated_rows(True, False)]
    return " ".join(note for note in notes if isinstance(note, Caution))


@pytest.mark.parametrize("with_outcome", [0, 2, 40, 200, 300])
def test_baseline_values_go_to_every_outcome(with_outcome):
    whole = VISITS.drop(columns="size")
    whole["death"] = whole.death.mask(~whole.id.duplicated() & (whole.id > with_outcome))
    rows = on_first_rows(whole, ["age", "sex"])
    assert read(rows, id="id").digest == read(whole, id="id").digest
    if with_outcome < 150:
        with pytest.raises(ssray.InputError, match=r"different rows .* add data\.id=id"):
            read(rows)
    else:
        assert "'age' and 'sex' are written once for each id" in cautions(read(rows))


@pytest.mark.parametrize("whole", [VISITS, LESIONS, VISITS.sort_index(key=lambda k: k % 3)])
def test_a_long_file_with_predictors_on_first_rows(whole):
    whole = whole.assign(stent=np.where(whole.id % 40 == 4, "x", None))
    whole["age"] = whole.age.mask(whole.id % 25 == 0)
    rows, keys = on_first_rows(whole, ["age", "sex", "stent"]), {"categorical": ["stent"]}
    again = whole.id.duplicated() & (whole.id == 4)
    rows.loc[again, "age"] = whole.age[again]
    assert read(rows, id="id", **keys).digest == read(whole, id="id", **keys).digest


def test_a_measurement_that_some_visits_lack_is_not_carried():
    gaps = np.random.default_rng(0).random(900) < 0.7
    assert read(VISITS.assign(size=VISITS["size"].mask(gaps)), id="id").sample.n == (~gaps).sum()
    last = read(VISITS.assign(size=VISITS["size"].where(VISITS.index % 3 == 2)), id="id")
    assert last.sample.n == 300 and "not always on the first row" in cautions(last)


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("blank", [["id"], ["id", "age", "sex"]])
@pytest.mark.parametrize("predictors", [None, ["size"]])
def test_a_few_rows_continue_the_patient_above(numbered, blank, predictors):
    names = LESIONS.id if numbered else LESIONS.id * 7919 % 10007
    whole = LESIONS.assign(id=[f"P{name}" for name in names])[["id", "size", "age", "sex", "death"]]
    rows, keys = on_first_rows(whole, blank), {"predictors": predictors}
    assert len(rows) == 342 and "data.id=id" in cautions(read(rows, **keys))
    assert read(rows, id="id", **keys).digest == read(whole, id="id", **keys).digest


def test_a_numbering_that_leaves_room_shows_that_names_are_lost():
    assert cautions(read(PEOPLE.assign(id=PEOPLE.id.mask(PEOPLE.id % 10 == 5)))) == ""


@pytest.mark.parametrize("mark", ['"', "〃", "do.", "Ditto"])
@pytest.mark.parametrize("columns", [["id"], ["id", "age", "sex"]])
def test_a_ditto_mark_is_the_value_above(mark, columns):
    rows, right = on_first_rows(LESIONS, columns, mark), read(LESIONS, id="id").digest
    assert "342 rows, 300 patients" in cautions(read(rows))
    assert read(rows, id="id").digest == right
    assert read(rows, id="id", missing_values={"id": [mark]}).digest == right


@pytest.mark.parametrize("codes", [["999"], {"id": ["999"]}, ["unknown"], ["-1"]])
def test_patients_whose_identifier_is_missing_are_not_one(codes):
    (code,) = codes["id"] if isinstance(codes, dict) else codes
    rows = PEOPLE.assign(id=PEOPLE.id.astype(object).mask(PEOPLE.id % 10 == 5, code))
    assert cautions(read(rows, missing_values=codes)) == ""
    cohort = read(rows, id="id", missing_values=codes)
    assert (cohort.sample.n, cohort.patients) == (300, None)
    assert "does not occur" not in " ".join(cohort.warnings)


def test_patient_99_is_not_a_code_for_missing():
    assert read(VISITS, id="id", missing_values=[99]).summary.patients == 300


def merged(rows, columns):
    """Under a title, and beside an empty column."""
    rows.to_excel("rows.xlsx", index=False, startrow=2, startcol=1)
    book = openpyxl.load_workbook("rows.xlsx")
    book.active["B1"] = "Lesions"
    for own in rows.groupby(LESIONS.id).groups.values():
        for k in rows.columns.get_indexer(columns) if len(own) > 1 else []:
            letter = "BCDEF"[k]
            book.active.merge_cells(f"{letter}{own[0] + 4}:{letter}{own[-1] + 4}")
    book.save("rows.xlsx")
    return "rows.xlsx"


ONE_OUTCOME = LESIONS.assign(death=LESIONS.groupby("id").death.transform("first"))


@pytest.mark.parametrize(
    "columns", [["id"], ["age", "sex"], ["death"], ["id", "age", "sex", "death"]]
)
def test_merged_cells_are_filled(columns):
    name = merged(ONE_OUTCOME, columns)
    assert load(name, id="id").digest == read(ONE_OUTCOME, id="id").digest
    assert "342 rows, 300 patients" in cautions(load(name))


def test_rows_that_are_merged_in_all_that_is_used_are_one():
    name = merged(ONE_OUTCOME, ["id", "age", "sex", "death"])
    assert load(name, predictors=["age", "sex"]).sample.n == 300


def test_a_merged_outcome_with_no_identifier_gets_a_caution():
    cohort = load(merged(ONE_OUTCOME.drop(columns="id"), ["death"]))
    assert cohort.sample.n == 342 and "several share one outcome" in cautions(cohort)


def test_merged_cells_of_the_older_format_are_filled():
    found = load(ROOT / "tests/data/cases/merged_cells.xls", id="id")
    assert found.digest == read(ONE_OUTCOME[:60], id="id").digest
