"""Fixtures for the tests and for the examples in docstrings."""

import os
import shutil
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# Two test processes share the machine, and spinning BLAS threads would starve both.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
# For the same reason, Ray's workers must not yield to the other test process.
os.environ.setdefault("RAY_worker_niceness", "0")
# Each command and worker that a test starts would otherwise compile all of ssray's source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# A developer's own cluster or results folder must never be reached from a test.
for name in ("RAY_ADDRESS", "RAY_JOB_CONFIG_JSON_ENV_VAR", "SSRAY_RESULTS"):
    os.environ.pop(name, None)

# The tests' runs are so short that the driver would finish them before Ray had started.
os.environ["SSRAY_HEAD_START"] = "0"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _skipped_without_glmnet(monkeypatch):
    """Some platforms have no wheel for it. CI has."""
    if not (find_spec("glmnet") or os.environ.get("CI")):
        skip = "ssray.analysis.methods.glmnet_engine.require_extra"
        monkeypatch.setattr(skip, lambda *_: pytest.skip("python-glmnet is not installed"))


@pytest.fixture
def cli(capsys):
    """The command line, in this process."""
    from ssray.cli.main import main

    def run(*arguments):
        words = arguments[0].split() if len(arguments) == 1 else list(map(str, arguments))
        capsys.readouterr()
        status = main(words)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(scope="module")
def browser(program):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=program("chromium", "chromium-browser", "google-chrome"),
            args=["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        )
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def program():
    """The path of a system tool. Without it a test is skipped, but never in CI."""

    def find(*names):
        found = next(filter(None, map(shutil.which, names)), None)
        if found is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
        return found

    return find
