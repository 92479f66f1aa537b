"""One small table, saved in every ordinary way, must give the same cohort."""

import csv
import gzip
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ssray
from ssray.data.loading import load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import patients

FRAME = patients(60).rename(columns={"age": "âge (years)"})
TEXT = FRAME.to_csv(index=False)
HEADER, *LINES = TEXT.splitlines()


def read(source, outcome="death", kind="binary", **options):
    if isinstance(source, str | bytes):
        Path("rows.csv").write_bytes(source.encode() if isinstance(source, str) else source)
        source = "rows.csv"
    return load_cohort(ssray.Data(source, outcome, **options), outcome_named(kind))


def assert_same(cohort, frame=FRAME):
    expected = pd.get_dummies(frame.drop(columns="death"), drop_first=True).to_numpy(float)
    np.testing.assert_allclose(
        cohort.sample.units.natural(cohort.sample.design), expected, atol=1e-9
    )
    np.testing.assert_array_equal(cohort.sample.y, frame.death)


def with_outcome(yes, no):
    return FRAME.assign(death=np.where(FRAME.death, yes, no)).to_csv(index=False)


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return stream.getvalue()


WAYS = {
    **{
        name: TEXT.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{f"separator {sep!r}": FRAME.to_csv(index=False, sep=sep) for sep in ";\t| "},
    "decimal comma": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal comma": FRAME.to_csv(index=False, decimal=","),
    "all quoted": FRAME.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "exponents": FRAME.to_csv(index=False, float_format="%+.4E"),
    "windows lines": TEXT.replace("\n", "\r\n"),
    "old mac lines": TEXT.replace("\n", "\r"),
    "title": "Deaths, by death register\ndeath\n,,,,\n" + TEXT,
    "separator hint": "sep=;\n" + FRAME.to_csv(index=False, sep=";"),
    "empty rows": "\n\n".join([HEADER, *LINES[:9], ",,,,", " ", *LINES[9:]]),
    "spaces": TEXT.replace(",", " ,\u00a0"),
    "trailing separators": TEXT.replace("\n", ",,\n"),
    "footer": TEXT + "\nSource: the hospital's register\n",
    "totals": TEXT + "Total,1,,,1\n",
    "units": "\n".join([HEADER, "years,mg/l,,,0/1", *LINES]),
    "statistics": TEXT + "\n,Mean,,,0.4\n,SD,,,0.5\n* as recorded,,,,\n",
    "zip": zipped({"export/rows.csv": TEXT, "__MACOSX/._rows.csv": "x"}),
    "two files joined": "\n".join([HEADER, *LINES[:9], HEADER, *LINES[9:]]),
    "row numbers": FRAME.to_csv(),
    "header in capitals": "\n".join([HEADER.upper(), *LINES]),
    "mixed case": TEXT.replace("female", "FEMALE ", 3),
    "yes and no": with_outcome("Yes", "no"),
    "true and false": with_outcome("TRUE", "false"),
    "floats": with_outcome("1.0", "0.0"),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("way", WAYS)
def test_text_files(way):
    assert_same(read(WAYS[way]))


def test_statistical_formats_and_frames():
    plain = patients(60)
    with pd.ExcelWriter("rows.xlsx") as book:
        pd.DataFrame({"About": ["made up"]}).to_excel(book, sheet_name="notes")
        plain.to_excel(book, sheet_name="rows", index=False, startrow=2, startcol=1)
    for version in (114, 118):
        plain.to_stata(f"{version}.dta", write_index=False, version=version)
    plain.astype({"stage": "category", "death": bool}).to_parquet("rows.parquet")
    pyreadstat.write_xport(plain, "rows.xpt", file_format_version=5)
    for name in ("rows.xlsx", "114.dta", "118.dta", "rows.parquet", "rows.xpt"):
        assert_same(read(Path(name)), plain)
    assert_same(read(plain.convert_dtypes()), plain)
    assert_same(read(plain.astype(object)), plain)


@given(
    st.lists(st.decimals(-(10**6), 10**6, places=2), min_size=8, max_size=8, unique=True),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    st.sampled_from(",;\t"),
)
def test_numbers_in_any_notation(values, marks, separator):
    cells = [f"{value:,}".translate({44: marks[0], 46: marks[1]}) for value in values]
    frame = pd.DataFrame({"x": cells, "death": [0, 1] * 4})
    sample = read(frame.to_csv(index=False, sep=separator)).sample
    np.testing.assert_allclose(
        sample.units.natural(sample.design)[:, 0], np.array(values, float), atol=1e-5
    )


@pytest.mark.parametrize("mark", [".", ","])
def test_a_number_that_reads_two_ways_is_asked_about(mark):
    text = "x;death\n" + "".join(f"{k}{mark}250;{k % 2}\n" for k in range(1, 9))
    with pytest.raises(ssray.InputError, match=r"line 2.*data\.decimal"):
        read(text)
    means = {name: read(text, decimal=name).sample.units.centre[0] for name in ("point", "comma")}
    assert means["point" if mark == "." else "comma"] == pytest.approx(4.75)
    assert means["comma" if mark == "." else "point"] == pytest.approx(4750)


def test_missing_values_are_counted_by_column():
    frame = FRAME.astype(object)
    frame.loc[0:3, "marker"] = ["NA", "", ".", "#DIV/0!"]
    frame.loc[3:4, "death"] = ["n/a", "#N/A"]
    cohort = read(frame.to_csv(index=False))
    assert_same(cohort, FRAME[5:])
    assert "5 of 60 rows have missing values ('death': 2, 'marker': 4)" in cohort.warnings[0]
    with pytest.raises(ssray.InputError, match="5 of 60"):
        read(frame.to_csv(index=False), missing="error")


@pytest.mark.parametrize(("yes", "no"), [("dead", "alive"), (2, 1), (1, 2), ("death", "none")])
def test_other_pairs_need_the_event_named(yes, no):
    with pytest.raises(ssray.InputError, match=f"data.event={yes}"):
        read(with_outcome(yes, no))
    assert_same(read(with_outcome(yes, no), event=str(yes).upper()))


def test_another_code_page_is_asked_for_and_then_read():
    content = TEXT.replace("âge (years)", "вік").replace("death", "смерть").encode("cp1251")
    with pytest.raises(ssray.InputError, match=r"data\.encoding"):
        read(content, "смерть")
    assert read(content, "смерть", encoding="cp1251").names[0] == "вік"


def changed(line, text):
    return "\n".join([HEADER, *LINES[: line - 2], text, *LINES[line - 1 :]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (changed(5, "50,<0.1,male,I,0"), "'marker', line 5: '<0.1' is text in a column of numbers"),
        (changed(5, '50,"0,5",male,I,0'), "'marker', line 5: '0,5'"),
        (changed(5, "50,0,5,male,I,0"), "line 5: it has 6 fields"),
        (changed(5, '50,"0.5,male,I,0'), "line 5: a quote is left open"),
        (changed(5, "50,0.5,male,I,2"), "must have two values"),
        (TEXT.replace("stage", "sex"), "2 columns are named 'sex'"),
        (TEXT.replace("death", "deaths"), "Did you mean deaths?"),
        ("\n".join(LINES), "No row of column names"),
        (changed(5, "50,0.5,ma\0le,I,0"), "line 5: it has a NUL character"),
        ("<html><table><tr><td>death", "is a web page"),
        (HEADER, "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04broken", "cannot be read"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_file_that_cannot_be_trusted_names_the_cause(content, message):
    with pytest.raises(ssray.InputError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.arange(1000, 1060), "is an identifier"),
        ([f"P{k:03}" for k in range(60)], "is an identifier"),
        (7, "is constant"),
        (None, "is empty"),
        (FRAME["âge (years)"] * 12 + FRAME.marker, "is collinear with 'âge (years)', 'marker'"),
        (np.where(FRAME.death, "heart", None), "gives the outcome away"),
        (np.where(FRAME.death, FRAME.stage, "alive"), "gives the outcome away"),
        (FRAME.death * 100 + FRAME.marker, "gives the outcome away"),
        ([f"{1 + k % 28}/03/2021" for k in range(60)], "holds dates"),
    ],
)
def test_an_unusable_column_is_named(values, reason):
    text = FRAME.assign(extra=values).to_csv(index=False)
    cohort = read(text)
    assert_same(cohort)
    assert f"Column 'extra' is left out because it {reason}" in cohort.warnings[0]
    with pytest.raises(ssray.InputError, match=re.escape(f"'extra' {reason}")):
        read(text, predictors=["âge (years)", "marker", "extra"])


def test_a_code_for_missing_is_pointed_out():
    assert "'marker' has the value -999" in read(changed(5, "50,-999,male,I,0")).warnings[0]


def test_a_misspelt_category_is_pointed_out():
    assert "'sex' has 1 of its values in one row" in read(changed(5, "50,1,mael,I,0")).warnings[0]


def test_ordinary_extremes_get_no_note():
    rng = np.random.default_rng(0)
    for _ in range(20):
        frame = patients(400, rng.integers(1000)).assign(
            age=rng.integers(50, 100, 400),
            stay=rng.negative_binomial(1, 0.1, 400),
            crp=rng.lognormal(2, 1.2, 400).round(1),
            change=rng.normal(0, 3, 400).round(),
            saturation=100 - rng.poisson(3, 400),
        )
        assert read(frame).warnings == []


def test_declared_missing_values_and_labels_of_spss():
    frame = patients(60).assign(stage=lambda rows: rows.stage.str.len().astype(float))
    frame.loc[:2, "age"] = 999
    labels = {"stage": {1: "I", 2: "II", 3: "III"}}
    pyreadstat.write_sav(
        frame, "a.sav", missing_ranges={"age": [999]}, variable_value_labels=labels
    )
    assert_same(read(Path("a.sav")), patients(60)[3:])


def test_bands_are_categories_and_start_and_stop_times_are_refused():
    frame = FRAME.assign(nodes=["0", "1", "2", "3+"] * 15)
    assert read(frame).names[-3:] == ["nodes=1", "nodes=2", "nodes=3+"]
    long = FRAME.assign(id=np.arange(60) // 2, start=[0, 5] * 30, stop=[5, 9] * 30)
    with pytest.raises(ssray.InputError, match="start and stop times"):
        read(long, kind="survival", time="stop")
