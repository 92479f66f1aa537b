"""The Ray that ssray starts for itself."""

import ipaddress
import math
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest
from sklearn.tree import DecisionTreeClassifier

import ssray
from ssray.base.cache import cache_directory
from ssray.cluster import head_start
from ssray.cluster.connect import make_cluster
from tests.helpers import ROOT, SMALL, SSRAY, SURVIVAL, command, patients, same_files

LINE = ["size", "scenario=paper", "precision=0.06", "report=false"]


@pytest.mark.long
def test_two_runs_at_once_on_one_and_two_cpus_equal_the_inline_run():
    assert command(*LINE, "cluster=inline", "output=inline").returncode == 0
    runs = [
        subprocess.Popen([*SSRAY, *LINE, f"cluster.cpus={cpus}"], stderr=subprocess.PIPE, text=True)
        for cpus in (1, 2)
    ]
    for run in runs:
        log = run.communicate(timeout=400)[1]
        assert run.returncode == 0
        assert all(
            re.match(r"trying n|n ≈|every measure|some examples", line) for line in log.splitlines()
        )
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
        lambda **where: ssray.size(
            SMALL | {"curvature": 0.2},
            method={"name": "forest", "trees": 3},
            criterion={"measure": "c_statistic", "within": 0.15},
            precision=0.5,
            max_n=1000,
            replicates=9,
            **where,
        ),
        lambda **where: ssray.predictors(SMALL, n=600, precision=0.3, replicates=9, **where),
        lambda **where: ssray.size(
            SMALL, method={"name": "lsf", "bootstraps": 20}, precision=0.15, replicates=9, **where
        ),
        lambda **where: ssray.resample(rows, replicates=9, precision=0.2, **where),
    ]
    before = dict(os.environ)
    with ssray.session({"cpus": 2}):
        on_ray = [call() for call in calls]
        assert ray.is_initialized()
        # So many points go to search actors, with their data and the user's code.
        seeds = {"seed": range(12)}
        options = {"data": rows, "method": tree, "n": 200, "replicates": 2}
        swept = ssray.sweep("evaluate", seeds, **options)
    assert not ray.is_initialized()
    assert dict(os.environ) == before
    assert swept.to_dict() == ssray.sweep("evaluate", seeds, cluster="inline", **options).to_dict()
    for result, call in zip(on_ray, calls, strict=True):
        inline = call(cluster="inline")
        pd.testing.assert_frame_equal(result.replicates, inline.replicates, check_exact=True)
        assert result.to_dict() == inline.to_dict()


@pytest.mark.long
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
    bare = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path / "home"),
        "SSRAY_CACHE_DIR": str(cache_directory()),
        "SSRAY_HEAD_START": "0",  # or so short a run would start no Ray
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
    # Where it is allowed, in a network of its own, so that a lapse could reach nothing.
    apart = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "-"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*apart, "true"], capture_output=True).returncode
    ):
        apart = []
    subprocess.run(
        [*apart, *trace, *SSRAY, *LINE], env=bare, check=True, capture_output=True, timeout=400
    )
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


def test_a_session_and_its_workers_keep_the_users_home(tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setenv("SSRAY_CACHE_DIR", str(cache_directory()))
    monkeypatch.setenv("HOME", str(home))
    patients().to_csv(home / "cohort.csv", index=False)

    def learner(x, y, rng):
        Path("~/from_a_worker").expanduser().touch()
        return lambda rows: 0.2 + 0.001 * rows[:, 0]

    with ssray.session({"cpus": 1}):
        Path("~/mine").expanduser().touch()
        data = ssray.Data("~/cohort.csv", "death")
        ssray.evaluate(
            data=data, n=99, method=learner, replicates=2, output="~/grant", report=False
        )
    assert sorted(os.listdir(home)) == ["cohort.csv", "from_a_worker", "grant", "mine"]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity mask")
def test_ray_gets_only_the_cpus_of_the_affinity_mask():
    code = (
        "import os, ray, ssray; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])\n"
        "with ssray.session(): print(ray.cluster_resources()['CPU'])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1.0\n"


@pytest.mark.parametrize("address", ["", " ", "http://127.0.0.1:8265", "ray://127.0.0.1:10001"])
def test_a_ray_address_that_names_no_cluster_to_join_leaves_the_run_local(address, monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", address)
    assert make_cluster(None).name == "local"


@pytest.mark.long
def test_the_slurm_script_runs_a_job_whatever_ray_address_holds(program):
    variables = {"SLURM_JOB_ID": "7", "SLURM_CPUS_PER_TASK": "1", "RAY_ADDRESS": "127.0.0.1:1"}
    variables["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    line = [program("bash"), ROOT / "jobs/slurm.sbatch", *LINE]
    subprocess.run(line, env=os.environ | variables, check=True, capture_output=True, timeout=400)
    assert ssray.load("ssray-7").status == "converged"


@pytest.mark.long
def test_a_full_machine_stops_the_run_and_keeps_rays_logs():
    variables = {"RAY_memory_usage_threshold": "0.02", "RAY_ADDRESS": "http://127.0.0.1:8265"}
    done = command(*LINE, "format=json", env=os.environ | variables)
    assert (done.returncode, done.stdout) == (1, "")
    assert "too little free memory" in done.stderr
    logs = Path(re.search(r"logs are kept in (.*)\.$", done.stderr)[1])
    assert "memory" in (logs / "raylet.out").read_text()
    assert not list(logs.parent.parent.rglob("auth_token"))
    shutil.rmtree(logs.parent.parent)


@pytest.mark.parametrize("long_run", [False, True], ids=["finishes alone", "hands over"])
def test_the_driver_works_until_ray_is_worth_it_and_changes_nothing(long_run, monkeypatch):
    from ssray.cluster.ray_executor import RayExecutor

    sent, simulate, warm_up, warm = [], RayExecutor.simulate, RayExecutor.warm_up, threading.Event()
    monkeypatch.setattr(RayExecutor, "simulate", lambda *a: sent.append(a[2]) or simulate(*a))
    monkeypatch.setattr(RayExecutor, "warm_up", lambda *a: warm_up(*a) or warm.set())
    monkeypatch.setattr(head_start, "_WORKERS_START", 0.0 if long_run else math.inf)
    monkeypatch.setattr(head_start, "_SURE_AFTER", 0.0 if long_run else math.inf)
    monkeypatch.delenv("SSRAY_HEAD_START")

    def watch(state):
        if threading.current_thread() is not threading.main_thread():
            warm.wait(120)

    inline = ssray.size("paper", precision=0.04, cluster="inline")
    assert ssray.size("paper", precision=0.04, progress=watch).to_dict() == inline.to_dict()
    on_ray = sum(order.request.size for order in sent)
    assert (on_ray > 0, warm.is_set()) == (long_run, long_run)
    assert on_ray < inline["replicates"]


@pytest.mark.long
def test_ending_as_tasks_finish_does_not_abort_the_driver():
    script = """if True:
        import ssray
        from ssray.cluster.ray_executor import RayExecutor
        with ssray.session():
            for _ in range(500):
                executor = RayExecutor()
                executor.wait([executor.call(abs, 1) for _ in range(4)], timeout=5)
                executor.close()
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


@pytest.mark.long
def test_the_search_actor_ends_with_its_run_and_no_word_of_failure():
    script = """if True:
        import ray, ssray
        from ssray.cluster.ray_executor import RayExecutor
        from tests.helpers import wait_until
        with ssray.session():
            executor = RayExecutor()
            ray.get(executor._search_actor().forget.remote("a search"))
            for _ in range(200):
                executor.forget("a search")
            executor.close()
            actors = ray._private.state.actors
            wait_until(lambda: {actor["State"] for actor in actors().values()} == {"DEAD"})
            ray.get(executor.call(abs, 1))
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert (run.returncode, run.stderr) == (0, "")
