"""A cluster of an older Ray, in a network with loopback alone. `make check-lowest` runs this."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from subprocess import PIPE
from types import SimpleNamespace

import psutil
import pytest

from ssray.base.cache import cache_directory
from ssray.cluster.local import quiet_settings
from ssray.cluster.versions import TRACED
from tests.helpers import ROOT, command, same_files, wait_until

pytestmark = pytest.mark.skipif(version("ray").startswith(TRACED), reason="this Ray is not older")

SEARCH = ["size", "scenario=paper", "precision=0.05", "report=false"]
_TWO_NODES = """
import sys
from ray.cluster_utils import Cluster
head = {"num_cpus": 1, "include_dashboard": True, "dashboard_port": 8265}
nodes = Cluster(initialize_head=True, head_node_args=head | {"dashboard_agent_listen_port": 52365})
nodes.add_node(num_cpus=1, dashboard_agent_listen_port=52366)
print(nodes.address, flush=True)
sys.stdin.read()
nodes.shutdown()
"""


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    # What this version contacts has not been traced.
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    home, pipes = tmp_path_factory.mktemp("home"), dict.fromkeys(("stdin", "stdout"), PIPE)
    with tempfile.TemporaryDirectory(prefix="", dir="/tmp") as logs:
        places = {"HOME": str(home), "RAY_TMPDIR": logs, "SSRAY_CACHE_DIR": str(cache_directory())}
        variables = os.environ | quiet_settings(home) | places
        line = [sys.executable, "-c", _TWO_NODES]
        with subprocess.Popen(line, env=variables, cwd=home, text=True, **pipes) as nodes:
            address = nodes.stdout.readline().strip()
            wait_until(lambda: listens(52365))
            assert command(*SEARCH, "cluster=inline", f"output={home}/inline").returncode == 0
            yield SimpleNamespace(address=address, variables=variables, home=home)
            started = psutil.Process(nodes.pid).children(recursive=True)
        for process in psutil.wait_procs(started, timeout=3)[1]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def test_a_submitted_job_gives_the_inline_result(cluster):
    for name in ("ssray", "conf", "jobs"):
        shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__"))
    submit = [Path(sys.executable).with_name("ray"), "job", "submit", "--working-dir", "."]
    line = [*submit, "--address", "http://127.0.0.1:8265", "--", sys.executable, "jobs/run.py"]
    job = subprocess.run(
        [*line, *SEARCH, "output=job"], env=cluster.variables, capture_output=True, text=True
    )
    assert job.returncode == 0, job.stdout + job.stderr
    assert re.search(r"Batches by node: \d+", job.stdout)
    assert same_files(cluster.home / "ssray-results/job", cluster.home / "inline")


def test_attaching_gives_the_inline_result(cluster):
    done = command(
        *SEARCH, f"cluster.address={cluster.address}", "output=run", env=cluster.variables
    )
    assert done.returncode == 0, done.stderr
    assert same_files(Path("run"), cluster.home / "inline")


def test_a_newer_ray_is_told_both_versions(cluster):
    line = [ROOT / ".venv/bin/ssray", *SEARCH, f"cluster.address={cluster.address}"]
    done = subprocess.run(line, env=cluster.variables, capture_output=True, text=True, timeout=400)
    assert done.returncode == 2
    assert f"runs Ray {version('ray')} " in done.stderr
    assert f"this is Ray {TRACED}" in done.stderr


def test_it_is_not_started_as_a_local_ray(cluster):
    done = command(*SEARCH, env=cluster.variables)
    assert (done.returncode, "cluster=inline" in done.stderr) == (2, True)
