"""One labelled data set with declared missing values, in every format; and the limit on each."""

import bz2
import gzip
import io
import lzma
import shutil
import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import statsmodels.formula.api as smf

import ssray
from ssray.data.formats import read_table
from ssray.data.options import InMemory
from tests.helpers import ROOT

BY_R = ROOT / "tests/data/labelled"
K = np.arange(90)
CODED = pd.DataFrame(
    {
        "age": np.where(K % 20 == 3, 999, 40 + K * 37 % 45),
        "marker": np.where(K % 25 == 7, -1 - K % 3, 0.25 * (K * 11 % 31)),
        "smoker": np.where(K % 30 == 11, 9, 1 + K * K // 7 % 3),
        "stage": 1 + K // 2 % 3,
        "death": 1 * (K * K * 5 % 13 < 5),
    }
).astype(float)
LABELS = {
    "smoker": {1: "never", 2: "former", 3: "current", 9: "Refused"},
    "stage": {1: "précoce", 2: "late"},
    "death": {0: "No", 1: "Yes"},
}
RANGES = {"age": [999], "marker": [{"lo": -9, "hi": -1}], "smoker": [9]}
GAPS = CODED.isin({"age": [999], "marker": [-1, -2, -3], "smoker": [9]})
WORDS = CODED.mask(GAPS).assign(
    **{name: CODED[name].map({3: "3"} | own).mask(GAPS[name]) for name, own in LABELS.items()}
)
PREDICTORS = ["age", "marker", "smoker", "stage"]


def spss(path, **options):
    pyreadstat.write_sav(
        CODED, path, variable_value_labels=LABELS, missing_ranges=RANGES, **options
    )


def stata(path):
    labels = LABELS | {"smoker": {1: "never", 2: "former", 3: "current", "a": "Refused"}}
    pyreadstat.write_dta(
        CODED.astype(object).mask(GAPS, "a"),
        path,
        variable_value_labels=labels,
        missing_user_values={name: ["a"] for name in RANGES},
    )


def arff(path):
    head = (
        "% made up\n@RELATION 'a cohort'\n\n@attribute age integer\n@attribute 'marker' REAL\n"
        "@attribute smoker {never, former, current}\n@attribute stage{'précoce','late',3}\n"
        '@attribute death {No,Yes}\n@attribute "free text" string\n@data\n'
    )
    rows = WORDS.assign(stage="'" + WORDS.stage + "'", text=r"'it\'s 5%, or so'")
    lines = [", ".join(map(str, row)) + " % checked" for row in rows.to_numpy(object, na_value="?")]
    Path(path).write_text(head + "\n".join(lines), encoding="utf-8")


def packed(compress, write=lambda path: WORDS.to_csv(path, index=False, compression=None)):
    def save(path):
        write(path)
        Path(path).write_bytes(compress(Path(path).read_bytes()))

    return save


def zipped(content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("rows", content)
    return stream.getvalue()


def saved_by_r(path):
    shutil.copy(BY_R / path, path)


WRITERS = {
    "rows.csv": packed(bytes),
    "rows.csv.gz": packed(gzip.compress),
    "rows.csv.bz2": packed(lambda content: bz2.compress(content, 1)),
    "rows.csv.xz": packed(lzma.compress),
    "list.rds.gz": lambda path: Path(path).write_bytes(
        gzip.compress((BY_R / "list.rds").read_bytes())
    ),
    "rows.sav.zip": packed(zipped, spss),
    "rows.xlsx": lambda path: WORDS.to_excel(path, index=False),
    "rows.parquet": WORDS.astype({"smoker": "category"}).to_parquet,
    "rows.feather": WORDS.to_feather,
    "rows.sav": spss,
    "rows.zsav": lambda path: spss(path, compress=True),
    "rows.dta": stata,
    "rows.xpt": lambda path: pyreadstat.write_xport(WORDS, path),
    "rows.arff": arff,
    **dict.fromkeys(
        (
            *("from_spss.rds", "from_stata.rds", "factors.rds", "list.rds"),
            *("workspace.RData", "ascii.RData", "rows.sas7bdat"),
        ),
        saved_by_r,
    ),
}


def fitted(source):
    data = ssray.Data(source, "death", PREDICTORS)
    return ssray.fit(data, replicates=0, cluster="inline").result


@pytest.fixture(scope="module")
def in_memory():
    result = fitted(WORDS)
    rows = WORDS.dropna().assign(death=lambda rows: 1 * (rows.death == "Yes"))
    right = smf.logit("death ~ age + marker + smoker + stage", rows).fit(disp=0).params
    names = right.index.str.replace("[T.", "=").str.rstrip("]").str.lower()
    assert result["coefficients"] == pytest.approx(dict(zip(names, right, strict=True)), abs=1e-6)
    return result


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_one_result(name, in_memory):
    WRITERS[name](name)
    result = fitted(name)
    for field in ("fingerprint", "coefficients", "warnings"):
        assert result[field] == in_memory[field]


def test_a_matrix_in_an_r_data_frame_gives_a_column_for_each_of_its_own():
    table = read_table(ssray.Data(BY_R / "workspace.RData", "death"))
    status = table.columns[table.find("", "pair.status")]
    np.testing.assert_array_equal(status, CODED.death)


def zeros(write, rows=40_000, columns=8, cell=0.0):
    names = ["death", *(f"x{k}" for k in range(1, columns))]
    write(pd.DataFrame(cell, range(rows), names), "large")
    return Path("large").read_bytes()


def workbook_with_much_text():
    WORDS.to_excel("rows.xlsx")
    with zipfile.ZipFile("rows.xlsx", "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/more.xml", TEXT)
    return Path("rows.xlsx").read_bytes()


def r_sequence():
    """saveRDS(1:1e8), which R stores as its length, its start and its step."""

    def symbol(name):
        return struct.pack(">3i", 1, 0x40009, len(name)) + name

    parts = [b"X\n", struct.pack(">4i", 3, 0x40200, 0x30500, 5), b"UTF-8"]
    parts += [struct.pack(">2i", 238, 2), symbol(b"compact_intseq"), struct.pack(">i", 2)]
    parts += [symbol(b"base"), struct.pack(">7i3di", 2, 13, 1, 13, 254, 14, 3, 1e8, 1, 1, 254)]
    return b"".join(parts)


TEXT = b"death,x\n" + b"0,0\n" * 8_000_000
TOO_LARGE = {
    "zip": lambda: zipped(TEXT),
    "gzip": lambda: gzip.compress(TEXT, 1),
    "gzip in a zip": lambda: zipped(gzip.compress(TEXT, 1)),
    "bzip2": lambda: bz2.compress(TEXT[:100_000], 1) * 320,
    "xz": lambda: lzma.compress(TEXT, preset=0),
    "xlsx": workbook_with_much_text,
    "rds": lambda: gzip.compress(b"X\n\0\0\0" + TEXT, 1),
    "R's 1:n": r_sequence,
    "zsav": lambda: zeros(lambda rows, path: pyreadstat.write_sav(rows, path, compress=True)),
    "parquet": lambda: zeros(pd.DataFrame.to_parquet),
    "parquet of long texts": lambda: zeros(pd.DataFrame.to_parquet, 5000, 1, "a" * 1000),
    "feather": lambda: zeros(pd.DataFrame.to_feather),
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_the_limit_is_on_the_unpacked_size(kind):
    file = InMemory("small", TOO_LARGE[kind](), most_bytes=2_000_000)
    with pytest.raises(ssray.InputError, match="unpacks to more than the limit of 2 MB"):
        read_table(ssray.Data(file, "death"))
    tracemalloc.start()  # only now, since the first time imports a reader
    try:
        with pytest.raises(ssray.InputError):
            read_table(ssray.Data(file, "death"))
        assert tracemalloc.get_traced_memory()[1] < len(TEXT) / 2
    finally:
        tracemalloc.stop()
