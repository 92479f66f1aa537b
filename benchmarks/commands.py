"""Whole commands."""

import sys
import tempfile
from pathlib import Path

from benchmarks.timing import SSRAY, best_times, peak_megabytes, process, ratio, seconds, show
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


def main():
    size = process(*SSRAY, "size", *SCENARIO)

    def first_run():
        with tempfile.TemporaryDirectory() as empty, environment({"SSRAY_CACHE_DIR": empty}):
            size()

    times = best_times(3, size=size, bare=bare_ray, first=first_run)
    ratio("ssray size / a bare Ray script", times["size"], times["bare"], at_most=1.4)
    ratio("its first run / a later one", times["first"], times["size"], at_most=1.5)

    scipy = process(sys.executable, "-c", "import scipy.stats")
    times = best_times(8, analytic=process(*SSRAY, "analytic", *SCENARIO), scipy=scipy)
    ratio("ssray analytic / import scipy.stats", times["analytic"], times["scipy"], at_most=2)

    inline = (*SSRAY, "size", *SCENARIO, "cluster=inline")
    times = best_times(6, on=process(*inline), off=process(*inline, "report=false"))
    detail = f"{seconds(times['on'])} - {seconds(times['off'])}"
    show("seconds that the report adds", times["on"] - times["off"], detail, at_most=1.5)

    large = (*SSRAY, "evaluate", *SCENARIO, "n=25000", "replicates=5000")
    show("a worker's MB at n 25,000", peak_megabytes(*large, title="ray::")[0], at_most=500)
