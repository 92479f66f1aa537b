"""Small invented files, each awkward in one way, against statsmodels' fit to their true rows."""

import json
import re

import pytest

from tests.helpers import ROOT

FOLDER = ROOT / "tests/data/cases"
FITS = json.loads((FOLDER / "fits.json").read_text())
TWO, THREE = "data.predictors=[age,sex]", "data.predictors=[age,sex,creatinine]"

# The file; its keys; what is said without further help; and the keys that mend it, if any can.
CASES = [
    ("repeated_patients.csv", [], "180 rows, 60 patients", ["data.id=patient_id"]),
    ("code_minus1.csv", ["data.predictors=[age,sex,smoker]"], "{smoker:[-1]}", ["data.missing_values=[-1]"]),
    ("code_99.csv", [THREE], "{creatinine:[99]}", ["data.missing_values={creatinine:[99]}"]),
    ("code_888_999.csv", [THREE], "{age:[888,999]}", ["data.missing_values={age:[888,999]}"]),
    ("minus_is_negative.csv", ["data.predictors=[age,sex,dipstick]"], "-* (79)", []),
    ("never_former_yes.csv", ["data.predictors=[age,sex,smoker]"], "smoker=Y", ["data.reference={smoker:N}"]),
    ("stata_event_code.dta", ["data.outcome=alive", "data.event=1"], "65 events", []),
    ("stata_partial_label.dta", [], "data.missing_values={age:[999]}", ["data.missing_values={age:[999]}"]),
    ("numeric_categories.csv", [], "data.categorical=[race]", ["data.categorical=[race]"]),
    ("factor_levels_digits.parquet", [], "race=3", []),
    ("mean_sd_rows.xlsx", ["data.outcome=sbp", "scenario.outcome=continuous", "data.predictors=[age,creatinine]"], "statistics", []),
    ("date_serial.csv", [], "'visit_date' is left out because it holds dates", []),
    ("unknown_level.csv", ["data.predictors=[age,stage]"], "{stage:[Unknown]}", ["data.missing_values=[Unknown]"]),
    ("status_three_values.csv", ["data.outcome=status", "data.event=2", "data.time=days"], "competing", []),
    ("flag_y_or_blank.csv", [THREE, "data.event=Y"], "85 blanks", []),
    ("outcome_unknown.csv", [THREE, "data.event=Yes"], "{death:[Unknown]}", ["data.missing_values=[Unknown]"]),
    ("below_detection.csv", [THREE], "limit of detection", None),
    ("number_with_unit.csv", [THREE], "numbers with a unit", None),
    ("one_typo.csv", [THREE], "'Femal' (line 6)", None),
    ("two_row_header.xlsx", [], "sex=Male", []),
    ("units_row.xlsx", [THREE], "units", []),
    ("redcap_labels.csv", ["data.outcome=Died?"], "Checked*", ["data.reference={History (choice=Diabetes):Unchecked}"]),
    ("redcap_events.csv", [THREE], "different rows of each record_id", ["data.id=record_id"]),
    ("no_header.data", [], "data.header", ["data.header=[age,creatinine,death]"]),
    ("haven_default.xpt", [], "150 rows", []),
    ("spss.sav", [], "150 rows", []),
    ("r_default.rds", [], "150 rows", []),
    ("r_write_table.txt", [], "row name", []),
    ("footnote_in_outcome_column.xlsx", [THREE], "notes, not patients", []),
    ("id_merged_cells.xlsx", [TWO], "203 rows, 60 patients", ["data.id=patient_id"]),
    ("stacked_imputations.sav", [THREE], "5 imputations of 90 patients", []),
    ("redcap_repeating_binary.csv", ["data.outcome=hypotension", TWO, "data.id=record_id"], "212 rows that have an outcome", []),
    ("r_haven_na_range.rds", [THREE], "12 of 150 rows", []),
    ("r_haven_tagged_na.rds", [], "14 of 150 rows", ["data.reference={smoker:1}"]),
    ("stata_labelled_dot_a.dta", [], "12 of 150 rows", ["data.reference={smoker:1}"]),
    ("r_surv_column.rds", ["data.time=days", TWO], "150 rows", []),
    ("r_list_of_frames.rda", [], "150 rows", ["data.sheet=data"]),
    ("weka_plain.arff", [], "6 of 150 rows", []),
    ("old_export_header.xls", [], "100 rows", []),
    ("typo_trailing_point.csv", [], "{creatinine:[1.25.]}", ["data.missing_values={creatinine:[1.25.]}"]),
    ("two_rows_outcome_death.xlsx", [TWO], "30 days readmitted, 1 year death", ["data.outcome=1 year death"]),
    ("outcome_date_iso.csv", ["data.outcome=died"], "'died' holds dates", None),
    ("code_7_beside_9_education.csv", ["data.predictors=[age,education]"], "{education:[7,9]}", ["data.missing_values=[7,9]"]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "keys", "said", "mending"), CASES, ids=[c[0] for c in CASES])
def test_an_awkward_file_is_read_or_explained(cli, name, keys, said, mending):
    outcome = [] if any(key.startswith("data.outcome") for key in keys) else ["data.outcome=death"]
    words = ["fit", f"data.path={FOLDER / name}", *outcome, *keys, "replicates=0", "report=false"]
    plain = cli(*words)
    assert said in re.sub(r"\s+", " ", plain.out + plain.err)
    if mending is not None:
        found = json.loads(cli(*words, *mending, "format=json").out)
        right, own = FITS[name], found["coefficients"]
        if found["outcome"] == "survival":
            del own["intercept"]
        assert right["rows"] in (found["data"].get("patients"), found["rows"])
        assert sorted(own.values()) == pytest.approx(
            sorted(right["coefficients"].values()), abs=2e-6
        )
