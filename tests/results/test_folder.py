import errno
import math
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ssray
from ssray.base.quantity import SLOPE
from ssray.cluster.executor import Worker
from ssray.results.batches import Batch, Fits, Request
from ssray.results.checkpoint import Checkpoint
from ssray.results.folder import RunFolder
from ssray.runs.replicates.simulation import Simulation
from tests.helpers import CONTINUOUS, ROOT, SMALL, SURVIVAL, Z, patients, same_files, size

LINE = "size scenario=paper precision=0.1 cluster=inline report=false"


def test_the_api_writes_nothing_unless_asked_and_loads_what_it_saved(tmp_path):
    result = size(SMALL, precision=0.2)
    assert not list(tmp_path.iterdir())
    loaded = ssray.load(result.save("run"))
    assert sorted(os.listdir("run")) == [
        "config.yaml",
        "replicates.csv",
        "report.html",
        "result.json",
    ]
    assert loaded.to_dict() == result.to_dict()
    pd.testing.assert_frame_equal(loaded.replicates, result.replicates, check_exact=True)


def test_config_yaml_reruns_the_run(cli):
    cli(
        f"{LINE} criterion.upper=null method=firth scenario.noise_predictors=2 precision=0.3 "
        "output=one"
    )
    cli("size --config one/config.yaml cluster=inline report=false output=two")
    assert same_files(Path("one"), Path("two"))


def test_another_run_is_never_overwritten(cli):
    cli(f"{LINE} output=run")
    before = {path: path.read_bytes() for path in Path("run").iterdir()}
    for other in (f"{LINE} seed=2", f"{LINE} -m seed=1", "analytic scenario=paper"):
        done = cli(f"{other} output=run")
        assert (done.status, "will not be overwritten" in done.err) == (2, True)
    assert "already holds this run" in cli(f"{LINE} output=run").err
    assert {path: path.read_bytes() for path in Path("run").iterdir()} == before

    Path("theirs").mkdir()
    Path("theirs/config.yaml").write_text("mine: true")
    assert cli(f"{LINE} output=theirs").status == 2


def test_changed_data_are_another_run(cli):
    line = "fit data.path=rows.csv data.outcome=death replicates=0 report=false output=run"
    for seed, status in ((0, 0), (0, 0), (1, 2)):
        patients(seed=seed).to_csv("rows.csv", index=False)
        assert cli(line).status == status


def test_a_folder_in_use_is_refused():
    with RunFolder(Path("run"), "size", {}, "abc"), pytest.raises(ssray.InputError, match="in use"):
        RunFolder(Path("run"), "size", {}, "abc").claim()


def test_an_unwritable_folder_is_refused_before_any_work(cli):
    Path("file").touch()
    done = cli(f"{LINE} output=file/run")
    assert (done.status, "cannot be written" in done.err) == (2, True)


@given(st.integers(0, 700), st.booleans())
def test_a_damaged_checkpoint_gives_back_only_whole_batches(place, torn):
    path, warnings = Path(f"checkpoint-{place}-{torn}"), []
    path.unlink(missing_ok=True)
    batches = [Batch([Fits.blank(2, [SLOPE], 1)]) for _ in range(6)]
    for k, batch in enumerate(batches):
        batch.fits[0][SLOPE][:] = k
    writer = Checkpoint(path, "run")
    for k, batch in enumerate(batches):
        writer.add("search", Request(50, 2 * k, 2 * k + 2), batch)
    content = bytearray(path.read_bytes())
    entry = len(content) // 6  # give or take a digit
    content[place] ^= 0xFF
    path.write_bytes(content[:place] if torn else content)
    kept = Checkpoint(path, "run", warnings.append).take("search", Request(50, 0, 12), [SLOPE])
    assert place // (entry + 2) <= len(kept) <= place // (entry - 1)
    assert all((batch.fits[0][SLOPE] == k).all() for k, (_, batch) in enumerate(kept))


def test_an_interrupted_run_resumes_from_a_torn_checkpoint(cli, monkeypatch):
    done, real = [], Worker.run

    def counted(self, order, stop_after=300):
        if stop_after and sum(done) > stop_after:
            raise KeyboardInterrupt
        done.append(order.request.size)
        return real(self, order)

    monkeypatch.setattr(Worker, "run", lambda *arguments: counted(*arguments, stop_after=0))
    cli(f"{LINE} output=whole")
    undisturbed = sum(done)
    done.clear()
    monkeypatch.setattr(Worker, "run", counted)
    stopped = cli(f"{LINE} output=run")
    assert (stopped.status, "output=run" in stopped.err) == (130, True)
    os.truncate("run/checkpoint", Path("run/checkpoint").stat().st_size - 9)
    torn_batch = done[-1]
    monkeypatch.setattr(Worker, "run", lambda *arguments: counted(*arguments, stop_after=0))
    assert "damaged" in cli(f"{LINE} output=run").err
    assert same_files(Path("run"), Path("whole"))
    assert sum(done) == undisturbed + torn_batch
    assert not Path("run/checkpoint").exists()


def test_a_full_disk_loses_neither_the_answer_nor_the_work(cli, monkeypatch):
    expected = cli(f"{LINE} output=whole").out.splitlines()[0]

    def full(descriptor):
        if Path("run/checkpoint").exists():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        done = cli(f"{LINE} output=run")
    assert (done.status, done.out.splitlines()[0]) == (1, expected)
    assert "No space left on device" in done.err
    assert sorted(os.listdir("run")) == ["checkpoint", "config.yaml"]
    monkeypatch.setattr(Simulation, "run", None)
    assert cli(f"{LINE} output=run").status == 0
    assert same_files(Path("run"), Path("whole"))


@pytest.mark.parametrize("scenario", [SMALL, CONTINUOUS, SURVIVAL], ids=str)
def test_a_failed_point_is_recorded_and_a_rerun_does_only_that(scenario, monkeypatch):
    real, seen = Simulation.run, set()

    def run(self, request, quantities):
        seen.add(self.seed)
        if broken == self.seed:
            raise MemoryError("no room")
        return real(self, request, quantities)

    def sweep():
        options = {"precision": 0.2, "cluster": "inline", "output": "sweep", "report": False}
        return ssray.sweep("size", {"seed": [1, 2, 3]}, scenario=scenario, **options).summary

    monkeypatch.setattr(Simulation, "run", run)
    broken = 2
    summary = sweep()
    assert list(summary.status) == ["converged", "failed", "converged"]
    assert "no room" in summary.message[1]
    broken = None
    seen.clear()
    summary = sweep()
    assert seen == {2}
    assert list(summary.n) == [size(scenario, precision=0.2, seed=seed).n for seed in (1, 2, 3)]


SAMPLES = ROOT / "tests/results/format_1"


@pytest.mark.parametrize(
    "name", ["size", "analytic", "evaluate", "fit", "resample", "sweep", "study"]
)
def test_a_format_1_folder_opens_whole(name, cli):
    shutil.copytree(SAMPLES / name, name)
    result = ssray.load(name)
    assert (result.command, result["format"]) == (name, 1)
    assert cli(f"report {name}").status == 0
    assert (
        repr(result).splitlines()[0].replace("'", "&#39;") in Path(name, "report.html").read_text()
    )
    assert result.plot().axes
    while "parts" in result.to_dict():
        result = result.part(0)
    assert len(result.replicates) > 0 or result.command == "analytic"


def test_a_released_config_still_gives_its_answer(cli):
    line = ["size", "--config", SAMPLES / "size", "cluster=inline", "report=false"]
    cli(*line, "output=run")
    cli(*line, "twin=false", "output=plain")
    ours, plain, released = map(ssray.load, ("run", "plain", SAMPLES / "size"))
    assert (plain.n, plain.interval) == (released.n, released.interval)
    assert ours["fingerprint"] == released["fingerprint"]
    error = math.hypot(*((one.interval[1] - one.interval[0]) / 3.92 for one in (ours, released)))
    assert ours.n == pytest.approx(released.n, abs=Z * error)
    assert set(released.to_dict()) <= set(ours.to_dict())


def test_a_later_format_is_refused():
    Path("result.json").write_text('{"format": 2, "command": "size", "config": {}}')
    with pytest.raises(ssray.InputError, match="upgrade"):
        ssray.load(".")
