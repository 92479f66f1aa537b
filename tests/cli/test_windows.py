"""What Windows does differently, by imitation."""

import errno
import os
import re
import shlex
from pathlib import Path

import filelock
import pytest

from ssray.base import quoting
from ssray.report import rerun
from ssray.results.folder import RunFolder
from ssray.results.records import Record
from tests.helpers import command


@pytest.mark.parametrize(("encoding", "sign"), [("cp1252", "R²"), ("ascii", "R^2")])
def test_a_narrow_code_page_gets_plain_signs(encoding, sign):
    variables = os.environ | {"PYTHONIOENCODING": encoding}
    done = command("analytic", "scenario=paper", "report=false", env=variables, encoding=encoding)
    assert "Pr(0.85 <= calibration slope <= 1.15) >= 0.8" in done.stdout
    assert sign in done.stdout


def test_the_rerun_command_reads_the_same_in_cmd_and_sh(monkeypatch):
    data = {"path": r"C:\My data\cohort.csv", "outcome": "death", "predictors": ["age", "sex m/f"]}
    record = Record(command="fit", config={"data": data}, fingerprint="", warnings=[])
    line = rerun.rerun_command(record)
    as_cmd = [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|[^ "])+', line)]
    assert as_cmd == shlex.split(line)
    assert as_cmd[2] == r"data.path=C:\My data\cohort.csv"
    data["outcome"] = "%PATH%"
    for module in (rerun, quoting):
        monkeypatch.setattr(module, "os", type("Windows", (), {"name": "nt"}))
    assert rerun.rerun_command(record) == "ssray fit --config config.yaml"


def test_the_lock_file_is_deleted_only_after_it_is_released(monkeypatch):
    unlink = Path.unlink

    def as_windows(path, *arguments):
        try:
            with filelock.FileLock(path, timeout=0) if path.name == ".lock" else open(os.devnull):
                pass
        except filelock.Timeout:
            raise PermissionError(errno.EACCES, "in use") from None
        unlink(path, *arguments)

    with RunFolder(Path("run"), "size", {}, "abc"):
        monkeypatch.setattr(Path, "unlink", as_windows)
    assert not Path("run").exists()


def test_a_summary_that_is_open_in_excel_is_named(cli, monkeypatch):
    replace = Path.replace

    def as_windows(source, target):
        if target.name == "summary.csv":
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_windows)
    done = cli("analytic -m scenario=paper scenario.predictors=4,5 report=false")
    assert (done.status, "Close summary.csv" in done.err, "Make room" in done.err) == (
        1,
        True,
        False,
    )
