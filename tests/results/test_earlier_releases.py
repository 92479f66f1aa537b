"""Folders from earlier releases, which must never be rewritten.

Those in from_0_1_0/ were made with commit 1ef31bc, and those in from_0_2_0/ with commit fe35d97.
"""

import shutil
import subprocess
from pathlib import Path

import pytest

import ssray
from tests.helpers import ROOT, SSRAY, same_files, wait_until

QUIETLY = "cluster=inline report=false"


def copied(name):
    shutil.copytree(ROOT / "tests/results" / name, "old")
    return {path: path.read_bytes() for path in Path("old").rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "line", "differs"),
    [
        *(
            (f"format_1/{name}", f"{name} --config old", False)
            for name in ("size", "analytic", "fit")
        ),
        ("format_1/evaluate", "evaluate --config old", False),
        ("format_1/resample", "resample --config old", True),
        ("format_1/sweep", "evaluate --config old", False),
        ("format_1/study", "study old/config.yaml", False),
        ("from_0_1_0/rare", "evaluate --config old", True),
    ],
)
def test_a_finished_folder_prints_its_result_and_is_left_alone(name, line, differs, cli):
    before = copied(name)
    done = cli(f"{line} output=old {QUIETLY}")
    assert (done.status, "already holds this run" in done.err) == (0, True)
    assert ("may answer differently" in done.err) == differs
    assert ("may answer differently" in repr(ssray.load("old"))) == differs
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    ("name", "command", "parts", "note"),
    [("unfinished", "size", [""], "starts again"), ("half_a_sweep", "evaluate", "01", "run again")],
)
def test_an_unfinished_folder_starts_again_with_a_note(name, command, parts, note, cli):
    copied(f"from_0_1_0/{name}")
    assert cli(f"{command} --config old output=new {QUIETLY}").status == 0
    done = cli(f"{command} --config old output=old {QUIETLY}")
    assert (done.status, "ssray 0.1.0" in done.err, note in done.err) == (0, True, True)
    assert all(same_files(Path("old", part), Path("new", part)) for part in parts)


def test_an_unfinished_sweep_keeps_the_points_that_would_be_the_same(cli):
    before = copied("format_1/sweep")
    shutil.rmtree("old/1")
    assert "1 of 2 points" in cli(f"evaluate --config old output=old {QUIETLY}").err
    assert Path("old/0/result.json").read_bytes() == before[Path("old/0/result.json")]


FILE = f"data.path=old/cohort.csv data.outcome=died data.time=years {QUIETLY}"
DROPOUTS = f"evaluate -m {FILE} scenario.outcome=survival scenario.dropout=0,0.2 n=200 replicates=4"


def test_a_dropout_of_zero_beside_a_file_still_finds_its_finished_folder(cli):
    """0.1.0 took it for the default, and now it replaces the file's censoring."""
    before = copied("from_0_1_0/no_dropout")
    done = cli(f"{DROPOUTS} output=old/sweep")
    assert (done.status, "already holds" in done.err, "differently" in done.err) == (0, True, True)
    assert {path: path.read_bytes() for path in before} == before


def test_a_dropout_of_zero_takes_over_its_unfinished_sweep(cli):
    copied("from_0_1_0/no_dropout")
    shutil.rmtree("old/sweep/1")
    Path("old/sweep/result.json").unlink()
    assert cli(f"{DROPOUTS} output=new").status == 0
    assert "run again" in cli(f"{DROPOUTS} output=old/sweep").err
    for part in "01":
        assert same_files(Path("old/sweep", part), Path("new", part))
    for name in ("config.yaml", "0/config.yaml", "summary.csv"):
        assert Path("old/sweep", name).read_text() == Path("new", name).read_text()
    assert "already holds" in cli(f"{DROPOUTS} output=old/sweep").err


@pytest.mark.long
def test_a_dropout_of_zero_takes_over_an_unfinished_run_of_0_1_0_and_no_later_one(cli):
    copied("from_0_1_0/no_dropout")
    line = f"size {FILE} precision=0.001 output=old/unfinished"

    def begin(*more):
        with subprocess.Popen([*SSRAY, *line.split(), *more], stderr=subprocess.PIPE) as run:
            wait_until(lambda: run.poll() or ssray.__version__.encode() in saved.read_bytes())
            run.terminate()
            return run.communicate()[1].decode()

    saved = Path("old/unfinished/checkpoint")
    shutil.copytree("old/unfinished", "spare")
    assert "starts again" in begin("scenario.dropout=0")
    assert "different settings" in cli(line).err
    shutil.copytree("spare", "old/unfinished", dirs_exist_ok=True)
    assert "starts again" in begin()
    assert "different settings" in cli(f"{line} scenario.dropout=0").err


@pytest.mark.parametrize(
    ("name", "command", "change"),
    [
        *((name, name, None) for name in ("size", "predictors", "validation")),
        ("fit", "fit", "by cross-validation"),
        ("sweep", "evaluate", None),
        ("survival_r2", "evaluate", "has the stated R²"),
        ("expected_slope", "validation", "keeps the stated prevalence and C"),
        ("subgroups", "evaluate", "every subgroup"),
    ],
)
def test_a_folder_of_0_2_0_is_found_and_says_what_has_changed(name, command, change, cli):
    before = copied("from_0_2_0")
    done = cli(f"{command} --config old/{name} output=old/{name} {QUIETLY}")
    assert (done.status, "already holds this run" in done.err) == (0, True)
    outdated = ssray.load(f"old/{name}").outdated
    assert change in outdated[0] if change else outdated == []
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("name", ["size", "predictors", "validation"])
def test_a_folder_of_0_2_0_with_no_note_has_todays_answer(name, cli):
    copied("from_0_2_0")
    plain = "twin=false" if name == "size" else ""  # the control moves n within its interval
    assert cli(f"{name} --config old/{name} output=new {plain} {QUIETLY}").status == 0
    answer = "predictors" if name == "predictors" else "n"
    assert ssray.load("new")[answer] == pytest.approx(ssray.load(f"old/{name}")[answer], rel=0.005)


def test_every_folder_of_0_2_0_makes_its_report(cli):
    copied("from_0_2_0")
    for result in Path("old").glob("*/result.json"):
        assert cli("report", result.parent).status == 0
        page = (result.parent / "report.html").read_text()
        assert ("may answer differently" in page) == bool(ssray.load(result.parent).outdated)
    assert "as R does" in ssray.load("old/formula").outdated[0]


def test_an_unfinished_folder_of_0_2_0_starts_again_with_a_note(cli):
    copied("from_0_2_0/unfinished")
    assert cli(f"size --config old output=new {QUIETLY}").status == 0
    done = cli(f"size --config old output=old {QUIETLY}")
    assert (done.status, "ssray 0.2.0" in done.err, "starts again" in done.err) == (0, True, True)
    assert same_files(Path("old"), Path("new"))
