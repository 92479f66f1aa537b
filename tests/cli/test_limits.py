"""Input beyond the limits is refused at once, under a cap on memory and processor time."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ssray
from tests.helpers import command, patients

resource = pytest.importorskip("resource")


def capped(*words):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9, 2 * 10**9))

    return command(*words, preexec_fn=cap, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})


def assert_refused(done, words):
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert words in done.stderr


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))


@pytest.mark.parametrize(
    "text",
    [
        "seed: " + "[" * 5000 + "]" * 5000,
        "{a: " * 5000 + "1" + "}" * 5000,
        ALIASES,
        "seed: &a [*a]",
    ],
    ids=["lists", "mappings", "aliases", "a loop"],
)
def test_yaml_that_is_too_deep_or_too_large(text):
    Path("deep.yaml").write_text(text)
    assert_refused(capped("analytic", "--config", "deep.yaml"), "nested over 50 deep")


def test_a_value_that_is_too_deep():
    assert_refused(capped("analytic", "scenario.effects=" + "[" * 5000 + "]" * 5000), "nested")


@pytest.mark.long
@pytest.mark.parametrize("columns", [1500, 30_000])
def test_a_very_wide_file_is_refused_or_loads_the_columns_listed(columns):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(50, columns)).round(3)).add_prefix("gene")
    frame.assign(y=np.arange(50) % 2).to_csv("wide.csv", index=False)
    line = ["fit", "data.path=wide.csv", "data.outcome=y", "replicates=0", "report=false"]
    assert_refused(capped(*line), "1,000")
    listed = ["gene7", "gene900", "gene1400"]
    expected = ssray.fit(frame[listed], np.arange(50) % 2).coefficients
    assert capped(*line, f"data.predictors=[{','.join(listed)}]", "output=run").returncode == 0
    assert ssray.load("run")["coefficients"] == pytest.approx(expected)


def test_a_row_with_values_in_other_columns_only_is_counted_as_missing():
    frame = patients().assign(centre="A").astype(object)
    frame.loc[3, ["age", "marker", "death"]] = None
    frame.to_csv("rows.csv", index=False)
    for source in ("rows.csv", frame):
        assert ssray.fit(ssray.Data(source, "death", ["age"])).result["data"]["rows_left_out"] == 1


def test_a_missing_package_is_not_called_a_bad_file(cli, monkeypatch):
    patients().to_excel("rows.xlsx", index=False)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    done = cli("fit data.path=rows.xlsx data.outcome=death")
    assert (done.status, "openpyxl" in done.err, "damaged" in done.err) == (1, True, False)
