import re
import tomllib

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from ssray import Result
from ssray.cluster.executor import InlineExecutor
from ssray.cluster.scheduler import Job, Scheduler
from ssray.cluster.work import Pace
from ssray.report.progress import Progress
from ssray.results.batches import Request
from ssray.results.checkpoint import Checkpoint
from ssray.runs.commands import make_run
from tests.helpers import ROOT, SMALL, size


class Unruly(InlineExecutor):
    """Hands work back in any order, changes size and forgets its searches."""

    def __init__(self, seed):
        super().__init__()
        self.rng, self.most_in_flight = np.random.default_rng(seed), 0

    def slots(self):
        return int(self.rng.integers(1, 7))

    def wait(self, tickets, timeout):
        self.most_in_flight = max(self.most_in_flight, len(tickets))
        if self.rng.random() < 0.1:
            self._searches._searches.clear()
        return [tickets[self.rng.integers(len(tickets))]]


CONFIGS = [{"scenario": SMALL, "precision": 0.3, "seed": seed} for seed in range(8)]


@given(st.integers(0, 2))
def test_results_do_not_depend_on_order_or_cluster_size(seed):
    results, errors, executor = {}, [], Unruly(seed)
    jobs = (
        Job(
            make_run("size", config).procedure(),
            Checkpoint(),
            lambda r: results.update({r.record.config["seed"]: Result(*r)}),
            errors.append,
        )
        for config in CONFIGS
    )
    Scheduler(executor, Progress(False)).run(jobs)
    assert not errors
    assert 1 < executor.most_in_flight <= 12
    for config in CONFIGS:
        assert results[config["seed"]].replicates.equals(size(**config).replicates)


def test_a_twinned_search_is_the_same_in_any_order_and_after_an_interrupt(tmp_path):
    config = {"scenario": SMALL, "method": {"name": "lsf", "bootstraps": 20}, "precision": 0.12}
    plain, found = size(**config), []
    assert plain["twin_replicates"]
    job = Job(make_run("size", config).procedure(), Checkpoint(), found.append, found.append)
    Scheduler(Unruly(0), Progress(False)).run([job])
    assert Result(*found[0]).replicates.equals(plain.replicates)

    def stop(state):
        if state["replicates"] > 0.6 * plain["replicates"]:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        size(**config, output="run", progress=stop)
    assert size(**config, output="run", report=False).to_dict() == plain.to_dict()


def test_batches_follow_the_cost_and_the_cluster():
    pace = Pace()
    pace.observe(Request(1000, 0, 2), 30.0, warm=False)
    assert pace.batch_size(1000, 10**9, 1) == 2
    pace.observe(Request(1000, 0, 100), 0.1, warm=True)
    assert pace.batch_size(1000, 10**9, 1) in (500, 501)
    assert pace.batch_size(10_000, 10**9, 1) in (50, 51)
    assert pace.batch_size(1000, 1000 * 4000, 40) in (100, 101)


def test_every_dependency_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = {
        re.match(r"[\w-]+", line)[0]
        for line in project["dependencies"] + extras["glmnet"] + extras["sklearn"]
    }
    pins = dict(
        line.lower().replace("_", "-").split("==")
        for line in (ROOT / "constraints.txt").read_text().splitlines()[1:]
    )
    assert needed <= set(pins)
    job = list(yaml.safe_load_all((ROOT / "jobs/rayjob.yaml").read_text()))[-1]
    assert job["spec"]["rayClusterSpec"]["rayVersion"] == pins["ray"]


def test_compose_publishes_on_loopback_and_demands_a_token():
    for service in yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"].values():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        assert service["environment"]["RAY_AUTH_TOKEN"].startswith("${RAY_AUTH_TOKEN:?")
