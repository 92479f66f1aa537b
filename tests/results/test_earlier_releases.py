"""Folders from 0.1.0. Those in from_0_1_0/ were made with commit 1ef31bc: never rewrite them."""

import shutil
from pathlib import Path

import pytest

import ssray
from tests.helpers import ROOT, same_files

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
