"""Every command and Python example in the README and the manual, at a small size."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit, logit

import ssray
from ssray.cli.help import keys_page
from ssray.cluster.connect import Cluster
from ssray.runs.settings import Settings, keys_of
from tests.helpers import ROOT, patients

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def _small(monkeypatch):
    def shrunk(command, config, read=Settings.read):
        small = {"precision": 0.3, "replicates": 3}
        return read(
            command, {**config, **{k: v for k, v in small.items() if k in keys_of(command)}}
        )

    monkeypatch.setattr(Settings, "read", shrunk)
    monkeypatch.setattr(Cluster, "__post_init__", lambda self: vars(self).update(name="inline"))
    days = np.random.default_rng(1).exponential(600, 1500).round() + 1
    cohort = patients(1500).assign(days=days)
    cohort["status"] = cohort.death.mask(days % 4 == 0, 2)
    cohort.to_csv("followed.csv", index=False)
    cohort.drop(columns="status").to_csv("cohort.csv", index=False)
    old = expit(0.08 * (cohort.age - 70) + 0.2)
    cohort.assign(old=old, new=expit(logit(old) + 0.3 * cohort.marker - 1)).to_csv(
        "predicted.csv", index=False
    )


def examples(page):
    text = page.read_text().replace("\\\n", " ")
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "sh":
            yield from (("sh", line) for line in block.splitlines() if line.startswith("ssray "))
        elif language in ("python", "yaml"):
            yield language, block
    yield from (("sh", line) for line in re.findall(r"\| `(ssray [^`]+=[^`]+)` \|", text))


@pytest.mark.usefixtures("_small")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=pytest.mark.long if page.stem == "machine-learning" else [])
        for page in PAGES
        if list(examples(page))
    ],
    ids=lambda page: page.name,
)
def test_examples_run(page, cli):
    names = {}
    for language, code in examples(page):
        if language == "yaml":
            Path(code.splitlines()[0].removeprefix("# ")).write_text(code)
        elif language == "python":
            exec(code, names)
        else:
            words = shlex.split(code)[1:]
            done = cli(*words, *(["quick=true"] if words[0] == "study" else []))
            assert done.status == 0, f"{code}\n{done.out}{done.err}"
            assert "could not be made" not in done.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_table_of_keys_is_up_to_date():
    assert (ROOT / "docs/keys.md").read_text() == keys_page(), "run `make docs`"


def test_the_readmes_result_is_the_real_one(cli):
    shown = re.search(r"```text\n(.*?)```", PAGES[0].read_text(), re.DOTALL)[1]
    assert shown in cli("size scenario=paper cluster=inline report=false").out


@pytest.mark.long
def test_the_r_example_runs(program):
    (code,) = re.findall(r"```r\n(.*?)```", (ROOT / "docs/from-r.md").read_text(), re.DOTALL)
    Path("example.R").write_text(code)
    patients().to_csv("cohort.csv", index=False)
    variables = os.environ | {"RETICULATE_PYTHON": sys.executable}
    printed = subprocess.check_output([program("Rscript"), "example.R"], env=variables, text=True)
    result = ssray.size("paper", cluster="inline")
    assert printed.split()[:3] == [str(n) for n in (result.n, *result.interval)]
