"""The Ray that ssray starts for itself."""

import ipaddress
import os
import re
import signal
import subprocess
from pathlib import Path

import pandas as pd
import psutil
import pytest
from sklearn.tree import DecisionTreeClassifier

import ssray
from tests.helpers import SMALL, SSRAY, SURVIVAL, command, patients, same_files, wait_until

LINE = ["size", "scenario=paper", "precision=0.06", "report=false"]


def test_two_runs_at_once_on_one_and_two_cpus_equal_the_inline_run():
    assert command(*LINE, "cluster=inline", "output=inline").returncode == 0
    runs = [
        subprocess.Popen([*SSRAY, *LINE, f"cluster.cpus={cpus}"], stderr=subprocess.PIPE, text=True)
        for cpus in (1, 2)
    ]
    for run in runs:
        log = run.communicate(timeout=400)[1]
        assert run.returncode == 0
        assert all(re.match(r"trying n|n ≈|every measure", line) for line in log.splitlines())
    folders = list(Path("outputs").iterdir())
    assert len(folders) == 2
    assert all(same_files(folder, Path("inline")) for folder in folders)


def test_a_session_runs_everything_as_inline_does_and_restores_the_process():
    import ray

    rows = ssray.Data(patients(4000), "death")
    own = SMALL | {"sampler": lambda n, rng: rng.exponential(size=(n, 5))}
    tree = DecisionTreeClassifier(max_features=2, min_samples_leaf=20)
    calls = [
        lambda **where: ssray.evaluate(
            own, n=200, method=["modified_ridge", tree], replicates=9, **where
        ),
        lambda **where: ssray.evaluate(
            SURVIVAL | {"correlation": 0.2}, n=300, replicates=90, **where
        ),
        lambda **where: ssray.evaluate(SMALL | {"predictors": 70}, n=900, replicates=20, **where),
        lambda **where: ssray.evaluate(data=rows, n=300, method="lasso", replicates=9, **where),
        lambda **where: ssray.resample(rows, replicates=9, precision=0.2, **where),
    ]
    before = dict(os.environ)
    with ssray.session({"cpus": 2}):
        on_ray = [call() for call in calls]
        assert ray.is_initialized()
    assert not ray.is_initialized()
    assert {name: os.environ.get(name) for name in before} == before
    for result, call in zip(on_ray, calls, strict=True):
        inline = call(cluster="inline")
        pd.testing.assert_frame_equal(result.replicates, inline.replicates, check_exact=True)
        assert result.to_dict() == inline.to_dict()


def test_data_enter_the_object_store_once_for_a_whole_sweep(monkeypatch):
    import ray

    patients(5000).to_csv("rows.csv", index=False)
    stored, put = [], ray.put
    monkeypatch.setattr(
        ray, "put", lambda value: stored.append(getattr(value, "shape", None)) or put(value)
    )
    data = {"path": "rows.csv", "outcome": "death"}
    result = ssray.sweep(
        "evaluate", {"n": [200, 300, 400]}, data=data, replicates=20, output="sweep"
    )
    assert stored.count((6, 5000)) == 1
    assert list(result.summary.status) == ["done"] * 3
    assert len(list(Path("sweep").rglob("report.html"))) == 4


def test_a_traced_run_stays_on_loopback(program, tmp_path):
    """In a bare environment, so that only ssray's own settings keep it there."""
    from ssray.cache import cache_directory

    bare = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path / "home"),
        "SSRAY_CACHE_DIR": str(cache_directory()),
    }
    (tmp_path / "home").mkdir()
    trace = [
        program("strace"),
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-o",
        "trace",
        "-e",
        "trace=connect,bind,sendto,sendmsg,sendmmsg",
    ]
    subprocess.run([*trace, *SSRAY, *LINE], env=bare, check=True, capture_output=True, timeout=400)
    pattern = r'inet_addr\("([^"]+)"|inet_pton\(AF_INET6, "([^"]+)"'
    seen = {
        ipaddress.ip_address(four or six)
        for four, six in re.findall(pattern, Path("trace").read_text())
    }
    assert seen
    assert [
        address
        for address in seen
        if not (getattr(address, "ipv4_mapped", None) or address).is_loopback
    ] == []
    assert not {".ray", "ray_bootstrap_config.yaml"} & set(os.listdir(tmp_path / "home"))


@pytest.mark.parametrize("moment", ["while starting", "while working"])
def test_ctrl_c_leaves_no_process(moment):
    line = [*SSRAY, "size", "scenario=paper", "precision=0.002", "output=run"]
    with subprocess.Popen(line, start_new_session=True, stderr=subprocess.PIPE, text=True) as run:
        driver = psutil.Process(run.pid)
        wait_until(
            lambda: (
                driver.children() if moment == "while starting" else Path("run/checkpoint").exists()
            )
        )
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does
        started = set()
        while run.poll() is None:
            started.update(driver.children(recursive=True))
        log = run.stderr.read()
    assert run.returncode == 130
    assert "Traceback" not in log
    assert started
    left = psutil.wait_procs(started, timeout=5)[1]
    assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []
