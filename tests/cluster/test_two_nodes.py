"""A real cluster on loopback, with jobs and faults."""

import contextlib
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import ssray
from ssray.cluster.environment import environment
from ssray.cluster.local import quiet_ray
from ssray.results.checkpoint import Checkpoint
from tests.helpers import ROOT, SMALL, SSRAY, command, same_files, wait_until

SEARCH = ["size", "scenario=paper", "precision=0.011", "replicates=200", "report=false"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    home, port, agent = tmp_path_factory.mktemp("home"), free_port(), free_port()
    # The runtime environment must be met by what is installed, so pip may not go out for it.
    # RAY_TMPDIR keeps this cluster's address from replacing that of a developer's own.
    with (
        tempfile.TemporaryDirectory(prefix="", dir="/tmp") as logs,
        quiet_ray(home),
        environment({"PIP_NO_INDEX": "1", "RAY_TMPDIR": logs, "HOME": str(home)}),
    ):
        from ray.cluster_utils import Cluster

        quick_to_notice = {"health_check_period_ms": 1000, "health_check_initial_delay_ms": 0}
        head = {"num_cpus": 1, "include_dashboard": True, "dashboard_port": port}
        # On one machine the nodes would race for the default port of the agent that takes jobs.
        head["dashboard_agent_listen_port"] = agent
        with contextlib.chdir(home):
            nodes = Cluster(
                initialize_head=True, head_node_args=head | {"_system_config": quick_to_notice}
            )
        try:

            def add_node():
                # A folder of its own, or two nodes would build one runtime environment at once.
                with contextlib.chdir(home):
                    nodes.add_node(num_cpus=1, temp_dir=tempfile.mkdtemp(prefix="", dir=logs))

            add_node()
            wait_until(lambda: listens(agent))
            yield SimpleNamespace(
                nodes=nodes, add_node=add_node, home=home, url=f"http://127.0.0.1:{port}"
            )
        finally:
            started = psutil.Process().children(recursive=True)
            nodes.shutdown()
            for process in psutil.wait_procs(started, timeout=3)[1]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    assert command(*SEARCH, "cluster=inline", f"output={folder}").returncode == 0
    return folder


def start(cluster, *arguments):
    line = [*SSRAY, *arguments, f"cluster.address={cluster.nodes.address}", "output=run"]
    with open("printed", "w") as printed:
        return subprocess.Popen(line, stdout=printed, stderr=subprocess.PIPE, text=True)


def saved_bytes(path="run/checkpoint"):
    return Path(path).stat().st_size if Path(path).exists() else 0


def kill_ours(title):
    """Only among the descendants of this process, which are the cluster that it started."""
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if " ".join(process.cmdline()).startswith(title):
                process.kill()
                return True
    return False


def submit(cluster, change=lambda line: line):
    """The line in the manual, from a copy of the checkout."""
    manual = (ROOT / "docs/clusters.md").read_text().replace("\\\n", " ")
    line = re.search(r"^ray job submit .*", manual, re.MULTILINE)[0]
    words = shlex.split(change(line).replace("http://127.0.0.1:8265", cluster.url))
    for name in ("ssray", "conf", "jobs"):
        shutil.copytree(
            ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True
        )
    shutil.copy(ROOT / "constraints.txt", ".")
    ray = Path(sys.executable).with_name("ray")
    return subprocess.run([ray, *words[1:]], capture_output=True, text=True, timeout=600)


def install_on_every_node(cluster):
    """A node takes no batch until it has, and that can take longer than a short sweep."""
    Path("everywhere.py").write_text(
        """if True:
        import ray
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy as On
        ray.init()
        task = ray.remote(lambda: None)
        places = [On(node["NodeID"], soft=False) for node in ray.nodes() if node["Alive"]]
        ray.get([task.options(scheduling_strategy=place).remote() for place in places])
        """
    )
    job = submit(cluster, lambda line: line.partition("jobs/run.py")[0] + "everywhere.py")
    assert job.returncode == 0, job.stdout + job.stderr


@pytest.mark.long
def test_the_documented_job_runs_a_sweep_on_both_nodes_and_a_failed_run_fails_its_job(cluster):
    install_on_every_node(cluster)
    job = submit(cluster, lambda line: f"{line} precision=0.06")
    assert job.returncode == 0, job.stdout + job.stderr
    assert re.search(r"Batches by node: \d+, \d+", job.stdout), job.stdout
    folder = cluster.home / "ssray-results" / "sweep"
    assert f"Saved in {folder}" in job.stdout
    summary = ssray.load(folder).summary
    for row in summary.to_dict("records"):
        scenario = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": row["scenario.predictors"]}
        assert row["n"] == ssray.size(scenario, precision=0.06, cluster="inline").n
        assert f"{row['n']:,}" in job.stdout

    failed = submit(cluster, lambda line: f"{line} scenario.prevalence=10")
    assert failed.returncode != 0
    assert "not a percentage" in failed.stdout + failed.stderr


@pytest.mark.parametrize(
    "victim", ["node", *(pytest.param(one, marks=pytest.mark.long) for one in ("worker", "actor"))]
)
def test_a_loss_changes_nothing(cluster, undisturbed, victim):
    with start(cluster, *SEARCH, "format=json") as run:
        wait_until(lambda: saved_bytes() > 60_000)
        if victim == "node":
            cluster.nodes.remove_node(next(iter(cluster.nodes.worker_nodes)), allow_graceful=False)
        else:
            wait_until(
                lambda: kill_ours("ray::run_batch" if victim == "worker" else "ray::SearchActor")
            )
        assert not Path("run/result.json").exists()
        if victim == "node":
            cluster.add_node()
        log = run.communicate(timeout=400)[1]
    assert run.returncode == 0, log
    assert Path("printed").read_text() == Path("run/result.json").read_text()
    assert same_files(Path("run"), undisturbed)


@pytest.mark.long
def test_a_killed_driver_resumes_without_repeating_saved_work(cluster, undisturbed):
    with start(cluster, *SEARCH) as run:
        wait_until(lambda: saved_bytes() > 120_000)
        run.kill()
    expected = ssray.load(undisturbed)
    saved = Checkpoint(Path("run/checkpoint"), expected["fingerprint"]).restored
    assert command(*SEARCH, "seed=2", "output=run").returncode == 2
    with start(cluster, *SEARCH) as run:
        log = run.communicate(timeout=400)[1]
    assert same_files(Path("run"), undisturbed)
    assert f"with {saved:,} replicates done" in log
    simulated = max(
        int(count.replace(",", "")) for count in re.findall(r", ([\d,]+) replicates", log)
    )
    assert saved > 1000
    assert simulated <= expected["replicates"] - saved


@pytest.mark.parametrize("moment", ["joining", "working"])
@pytest.mark.long
def test_sigterm_when_attached_is_a_clean_end(cluster, moment):
    with start(cluster, "size", "scenario=paper", "precision=0.002", "twin=false") as run:
        wait_until(psutil.Process(run.pid).children if moment == "joining" else saved_bytes)
        run.terminate()
        log = run.communicate(timeout=30)[1]
    crash = "Traceback" in log or "SIGTERM received" in log
    assert (run.returncode, "To resume" in log, crash) == (130, True, False), log


def test_a_sweep_asks_for_cpus_up_to_its_cap_and_gives_them_back(cluster):
    from ray._raylet import GcsClient

    store = GcsClient(address=cluster.nodes.address)

    def asked():
        """Where this kind of cluster's autoscaler would look."""
        return len(json.loads(store.internal_kv_get(b"autoscaler_resource_request", None) or "[]"))

    sweep = ["size", "-m", "scenario=paper", "seed=range(50)", "cluster.cpus=24"]
    with start(cluster, *sweep) as run:
        assert wait_until(asked, seconds=40) == 24
        run.terminate()
        run.communicate(timeout=30)
    wait_until(lambda: not asked(), seconds=30)


@pytest.mark.long
@pytest.mark.parametrize("victim", ["actor", "node", "driver"])
def test_a_large_sweep_gives_the_same_files_after_a_loss(cluster, victim):
    scenario = [f"scenario.{key}={value}" for key, value in SMALL.items()]
    sweep = ["size", "-m", *scenario, "seed=range(12)", "precision=0.15", "report=false"]
    with start(cluster, *sweep) as run:
        wait_until(lambda: list(Path("run").glob("*/result.json")))
        if victim == "actor":
            wait_until(lambda: kill_ours("ray::SweepActor"))
        elif victim == "node":
            cluster.nodes.remove_node(next(iter(cluster.nodes.worker_nodes)), allow_graceful=False)
            cluster.add_node()
        else:
            run.kill()
        log = run.communicate(timeout=400)[1]
    if victim == "driver":
        with start(cluster, *sweep) as run:
            log = run.communicate(timeout=400)[1]
        assert re.search(r"\d+ of 12 points in run are already done", log)
    assert run.returncode == 0, log
    assert command(*sweep, "cluster=inline", "output=inline").returncode == 0
    points = ssray.load("run")["parts"]
    assert all(same_files(Path("run", point), Path("inline", point)) for point in points)
    assert Path("run/summary.csv").read_text() == Path("inline/summary.csv").read_text()


@pytest.mark.long
def test_a_large_sweep_keeps_the_batches_of_unfinished_points(cluster):
    sweep = ["size", "-m", "scenario=paper", "seed=range(12)", "precision=0.002"]
    with start(cluster, *sweep) as run:
        wait_until(lambda: any(map(saved_bytes, Path("run").glob("*/checkpoint"))))
        run.kill()
    with start(cluster, *sweep) as run:
        assert any(re.match(r"Resuming run/\d+ with [1-9]", line) for line in run.stderr)
        run.terminate()
        run.communicate(timeout=30)


@pytest.mark.parametrize(
    "fault",
    ["nothing listens", pytest.param("not ray", marks=pytest.mark.long), "wrong token", "no token"],
)
def test_a_cluster_that_cannot_be_joined_is_a_clear_message(cluster, fault, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        ports = {"nothing listens": free_port(), "not ray": silent.getsockname()[1]}
        address = f"127.0.0.1:{ports[fault]}" if fault in ports else cluster.nodes.address
        changes = {"wrong token": {"RAY_AUTH_TOKEN": "0" * 64}, "no token": {"HOME": str(tmp_path)}}
        variables = os.environ | {"RAY_ADDRESS": address} | changes.get(fault, {})
        del variables["RAY_AUTH_TOKEN_PATH"]  # the token is also in the cluster's home
        done = command(*SEARCH, "output=run", env=variables)
    assert done.returncode == 2
    assert ("No Ray cluster answers" if fault in ports else "token") in done.stderr
    assert done.stderr.count("\n") == 1
    assert not Path("run").exists()


def test_a_cluster_of_another_version_is_refused_with_both_versions(cluster):
    from ray._raylet import GcsClient

    store, key = GcsClient(address=cluster.nodes.address), b"CLUSTER_METADATA"
    own = store.internal_kv_get(key, b"cluster")
    other = json.dumps(json.loads(own) | {"ray_version": "2.49.2"}).encode()
    store.internal_kv_put(key, other, True, b"cluster")
    try:
        done = command(*SEARCH, f"cluster.address={cluster.nodes.address}")
    finally:
        store.internal_kv_put(key, own, True, b"cluster")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "runs Ray 2.49.2" in done.stderr
    assert f"this is Ray {json.loads(own)['ray_version']}" in done.stderr
