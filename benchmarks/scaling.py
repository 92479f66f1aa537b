"""Sweeps: the driver's share of the work, and how busy it keeps a Ray with many CPUs."""

import contextlib
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import ssray
from benchmarks.timing import SSRAY, ratio, show
from ssray.cluster.local import local_ray

AXES = {
    "scenario.prevalence": [0.06, 0.08, 0.1, 0.12, 0.14],
    "scenario.c_statistic": [0.66, 0.68, 0.7, 0.72, 0.74],
    "scenario.predictors": [6, 7, 8, 9, 10, 11, 12, 13],
}
NAP, CPUS, IDLE = 0.2, 32, 5.0


def processor_seconds(process):
    with contextlib.suppress(psutil.Error):
        return sum(process.cpu_times()[:2])
    return 0.0


def whole_command():
    """With its imports, the start of Ray, and every folder and report."""
    axes = [f"{key}={','.join(map(str, values))}" for key, values in AXES.items()]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    used, peak = {}, 0
    with (
        tempfile.TemporaryDirectory() as folder,
        psutil.Popen([*SSRAY, "size", "-m", *axes], cwd=folder, **quiet) as run,
    ):
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, run.memory_info().rss)
                for one in [run, *run.children(recursive=True)]:
                    used[one.pid] = max(used.get(one.pid, 0.0), processor_seconds(one))
            time.sleep(0.25)
    if run.returncode:
        raise RuntimeError("The sweep failed")
    driver = used.pop(run.pid)
    ratio(
        "200 mle searches, whole command: the rest / driver",
        sum(used.values()),
        driver,
        at_least=100,
    )
    show("the driver's MB", peak / 1e6, at_most=1000)


def once_started(method, points, least):
    """Once the driver has its imports and its Ray."""

    def sweep(**options):
        with tempfile.TemporaryDirectory() as folder:
            axes = {"scenario.c_statistic": np.linspace(0.69, 0.71, points).round(4).tolist()}
            ssray.sweep("size", axes, scenario="paper", method=method, output=folder, **options)

    def of_the_rest():
        return sum(map(processor_seconds, psutil.Process().children(recursive=True)))

    with ssray.session():
        sweep(precision=0.5, max_replicates=100, replicates=0, report=False)
        idle = time.process_time()
        time.sleep(IDLE)
        idle = (time.process_time() - idle) / IDLE
        driver, rest, began = time.process_time(), of_the_rest(), time.monotonic()
        sweep()
        driver, rest = time.process_time() - driver, of_the_rest() - rest
        waiting = idle * (time.monotonic() - began)
    ratio(
        f"{points} {method} searches, once started: the rest / driver", rest, driver, at_least=least
    )
    ratio("  less what Ray takes from an idle driver", rest, driver - waiting, at_least=least)


def many_cpus():
    """A learner that only sleeps, so that two real cores can stand for 32."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "naps")

        def sleeper(x, y, rng):
            start = time.time()
            time.sleep(NAP)
            with log.open("a") as stream:
                print(start, time.time(), file=stream)
            return lambda rows: 0.3 + 0.01 * np.tanh(rows[:, 0])

        data = ssray.Data(pd.DataFrame({"x": np.arange(60) % 11, "y": np.arange(60) % 7 < 2}), "y")
        options = {"scenario": {"c_statistic": 0.7}, "data": data, "method": sleeper, "n": 100}
        with local_ray(CPUS):
            for replicates in (30, 500):  # the first starts the workers
                log.write_text("")
                began = time.time()
                ssray.sweep("evaluate", {"seed": range(32)}, replicates=replicates, **options)
                lasted = time.time() - began
        asleep = np.diff(np.loadtxt(log)).sum()
    show(
        "the share of 32 CPUs that is busy",
        asleep / (CPUS * lasted),
        f"{lasted:.0f} s",
        at_least=0.85,
    )


def main():
    whole_command()
    once_started("mle", 24, least=100)
    once_started("ridge", 12, least=1000)
    many_cpus()
