"""Sweeps on one CPU and on two, the driver's memory, and the cost of coordination."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import ssray
from benchmarks.timing import SSRAY, best_times, peak_megabytes, process, ratio, show
from ssray.base.quantity import SLOPE
from ssray.cluster.connect import Cluster, executor_for
from ssray.cluster.scheduler import Job, Scheduler
from ssray.report.progress import Progress
from ssray.results.batches import Request
from ssray.results.checkpoint import Checkpoint
from ssray.runs.commands import make_run
from ssray.runs.procedure import Simulate

SWEEP = (
    "size",
    "-m",
    "scenario=paper",
    "method=lsf",
    "precision=0.08",
    "twin=false",
    "replicates=500",
    "scenario.predictors=6,8,10,12",
)


def twice_at_once(action):
    """With nothing to coordinate, this shows what the machine's second core is worth."""

    def run():
        with ThreadPoolExecutor(2) as pool:
            for future in [pool.submit(action), pool.submit(action)]:
                future.result()

    return run


def sweeps():
    ssray.evaluate("paper", n=500, method="lsf", replicates=2, cluster="inline")  # compiles
    places = {"inline": "cluster=inline", "one": "cluster.cpus=1", "two": "cluster.cpus=2"}
    contenders = {name: process(*SSRAY, *SWEEP, place) for name, place in places.items()}
    contenders["pair"] = twice_at_once(contenders["inline"])
    inline, one, two, pair = best_times(1, warm_up=False, **contenders).values()
    ratio("two inline sweeps in turn / at once", 2 * inline, pair)
    ratio("Ray on 2 CPUs / two independent processes", two, pair / 2, at_most=1.1)
    ratio("Ray on 1 CPU / inline", one, inline, at_most=1.15)


def many_points():
    scenario = ("scenario.prevalence=0.3", "scenario.c_statistic=0.8")
    axes = ("scenario.predictors=range(6,16)", "seed=range(50)")
    megabytes, seconds = peak_megabytes(*SSRAY, "size", "-m", *scenario, *axes, "precision=0.05")
    show("the driver's MB in a sweep of 500 searches", megabytes, f"{seconds:.0f} s", at_most=1000)


def coordination(batches=2000):
    """The driver's own processor time, which is what limits a large cluster."""
    run = make_run("evaluate", {"scenario": "paper", "n": 100})
    requests = [Request(n, 0, 1) for n in range(100, 100 + batches)]

    def procedure():
        for start in range(0, batches, 50):
            yield Simulate("batches", run.simulation, requests[start : start + 50], [SLOPE], "")

    def fail(error):
        raise error

    with executor_for(Cluster("local")) as executor:
        for _ in range(2):  # the first warms up
            start = time.process_time()
            job = Job(procedure(), Checkpoint(), lambda result: None, fail)
            Scheduler(executor, Progress(False)).run([job])
            spent = time.process_time() - start
        show("the driver's ms for each batch", 1000 * spent / batches)
        start = time.process_time()
        axes = {"seed": range(20)}
        with tempfile.TemporaryDirectory() as folder:
            ssray.sweep("size", axes, scenario="paper", output=folder, report=False)
        show(
            "the driver's ms for each search of 15,000 replicates",
            50 * (time.process_time() - start),
        )


def main():
    coordination()
    sweeps()
    many_points()
