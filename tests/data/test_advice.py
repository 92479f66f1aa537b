"""Each message that gives a key to type is followed, as it would be pasted into a shell."""

import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from tests.helpers import ROOT, followed_patients, patients

ROWS = patients(120)
K = np.arange(120)
SETTING = re.compile(
    r"(?:add|with|as in|set) "
    r"""("data\.[^"]+"|'data\.(?:[^']|'"'"')+'|(?:data\.\w+|scenario\.\w+|method)=[\w./+-]*\w)"""
)


def with_cells(column, *cells, rows=ROWS):
    rows = rows.astype({column: object})
    rows.loc[: len(cells) - 1, column] = list(cells)
    return rows


def outcome(yes, no):
    return ROWS.assign(death=np.where(ROWS.death, yes, no))


def workbook():
    with pd.ExcelWriter(stream := io.BytesIO(), engine="openpyxl") as book:
        pd.DataFrame({"variable": ROWS.columns, "meaning": "?"}).to_excel(book, sheet_name="Key")
        ROWS.to_excel(book, sheet_name="Site A, 2020", index=False)
    return stream.getvalue()


def two_files():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("my export/rows.xlsx", workbook())
        archive.writestr("letter.txt", "Dear all")
    return stream.getvalue()


def labelled():
    labels = {"age": {999: "Unknown"}}
    rows = with_cells("age", 999).astype({"age": float})
    pyreadstat.write_sav(rows, "labelled.sav", variable_value_labels=labels)
    return Path("labelled.sav").read_bytes()


def case(name):
    return (ROOT / "tests/data/cases" / name).read_bytes


def repeated(ids):
    return ROWS.assign(**{"Patient ID": ids})


AWKWARD_NAME = ROWS.rename(columns={"marker": "dose: mg, (it's 5%"})
TWO_CODES = with_cells("age", 999, 999, rows=with_cells("marker", 1, 1, -99))
FLAGS = ROWS.assign(stent=np.where(K % 3, "x", None), statin=np.where(K % 4, "Y", None))
# The file, the keys to start with, and the rows and parameters once all advice is followed.
CASES = {
    **{
        f"the stray text {cell}": (with_cells("marker", cell), [], 119, 5)
        for cell in ("1.25.", "1,2,3", "n/d (lost", "$5 or so", "it's high", "[x]", "a: b", "1..2")
    },
    "several stray texts": (with_cells("marker", "1.25.", "high", "see note"), [], 117, 5),
    "stray text in the outcome": (with_cells("death", "lost"), [], 119, 5),
    "an awkward name": (with_cells("dose: mg, (it's 5%", "x", rows=AWKWARD_NAME), [], 119, 5),
    "stray text in two columns": (
        with_cells("age", "old", rows=with_cells("marker", 1, "x")), [], 118, 5,
    ),
    "codes in two columns": (TWO_CODES, [], 117, 5),
    "a code beside a stated one": (TWO_CODES, ["data.missing_values=[999]"], 117, 5),
    "an unknown level": (with_cells("stage", "Not known", "Not known"), [], 118, 5),
    "a label that means missing": (labelled, [], 119, 5),
    "an unknown outcome": (with_cells("death", "Unknown", rows=outcome("Yes", "No")), [], 119, 5),
    "coded categories": (ROWS.assign(race=1 + K % 3, site=K % 4), [], 120, 10),
    "more categories": (ROWS.assign(race=1 + K % 3, site=K % 4), ["data.categorical=[site]"], 120, 10),
    "ticked flags": (FLAGS, [], 120, 7),
    "a listed flag": (FLAGS, ["data.predictors=[age,stent]"], 120, 2),
    "an event in words": (outcome("dead, any cause", "not dead (yet)"), [], 120, 5),
    "an event in brackets": (outcome("[1]", "[2]"), [], 120, 5),
    "a ticked event": (outcome("has died", None), [], 120, 5),
    "a measurement": (ROWS.assign(death=np.sin(K).round(3)), [], 120, 5),
    "a decimal mark": (
        lambda: ROWS.assign(marker=[f"{1 + k % 9},{100 + 7 * k}" for k in K]).to_csv(index=False).encode(),
        [], 120, 5,
    ),
    "a separating column": (ROWS.assign(size=9 * ROWS.death + K % 8 / 3), [], 120, 6),
    "a follow-up time": (
        followed_patients(120).rename(columns={"days": "FU (days)"}), ["data.exclude=[stage]"], 120, 3,
    ),
    "sheets": (workbook, [], 120, 5),
    "a sheet in a zip": (two_files, [], 120, 5),
    "repeated patients": (repeated(K // 2), [], 120, 5),
    "repeated patients, one unnamed": (repeated(np.where(K == 5, np.nan, K // 2)), [], 120, 5),
    "names on first rows": (repeated(np.where(K % 2, np.nan, K)).iloc[:, ::-1], [], 120, 5),
    "REDCap's repeats": (case("redcap_repeating_binary.csv"), ["data.outcome=hypotension"], 212, 2),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_the_advice_works(cli, name):
    source, keys, rows, parameters = CASES[name]
    content = source() if callable(source) else source.to_csv(index=False).encode()
    Path("rows").write_bytes(content)
    words = ["fit", "data.path=rows", "data.outcome=death", "replicates=0", "report=false", *keys]
    followed = []
    while advice := SETTING.search((done := cli(*words, "format=json")).err):
        (setting,) = shlex.split(advice[1])
        assert setting not in followed, done.err
        followed.append(setting)
        words.append(setting)
    assert followed and done.status == 0, done.err
    data = json.loads(done.out)["data"]
    assert (data["rows"], len(data["parameters"])) == (rows, parameters)
