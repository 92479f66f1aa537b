"""Whole commands."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import SSRAY, best_times, peak_megabytes, process, ratio, show
from ssray.cluster.environment import environment
from ssray.cluster.local import quiet_settings

SCENARIO = ("scenario.prevalence=0.1", "scenario.c_statistic=0.7", "scenario.predictors=10")
BARE_RAY = """
import ray
ray.init(address="local", include_dashboard=False)
ray.get(ray.remote(lambda: 1).remote())
ray.shutdown()
"""


def bare_ray():
    with tempfile.TemporaryDirectory() as home, environment(quiet_settings(Path(home))):
        process(sys.executable, "-c", BARE_RAY)()


def seconds_to_the_answer():
    line, start = [*SSRAY, "size", *SCENARIO], time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(line, cwd=folder, **pipes) as run,
    ):
        if not run.stdout.readline().startswith(b"n = "):
            raise RuntimeError("There was no answer")
        elapsed = time.perf_counter() - start
        run.communicate()
    return elapsed


def main():
    size = process(*SSRAY, "size", *SCENARIO)

    def first_run():
        with tempfile.TemporaryDirectory() as empty, environment({"SSRAY_CACHE_DIR": empty}):
            size()

    times = best_times(3, size=size, bare=bare_ray)
    answer = min(seconds_to_the_answer() for _ in range(3))
    ratio("its answer on the screen / a bare Ray script", answer, times["bare"], at_most=0.6)
    ratio("the whole of ssray size / a bare Ray script", times["size"], times["bare"], at_most=1.2)
    first = best_times(1, warm_up=False, first=first_run)["first"]
    ratio("its first run / a later one", first, times["size"])

    scipy = process(sys.executable, "-c", "import scipy.stats")
    times = best_times(8, analytic=process(*SSRAY, "analytic", *SCENARIO), scipy=scipy)
    ratio("ssray analytic / import scipy.stats", times["analytic"], times["scipy"], at_most=2)

    large = (*SSRAY, "evaluate", *SCENARIO, "n=25000", "replicates=5000")
    show("a worker's MB at n 25,000", peak_megabytes(*large, title="ray::")[0], at_most=500)
