"""Timing things against each other on a machine whose speed drifts."""

import contextlib
import math
import subprocess
import sys
import tempfile
import time

import psutil

from ssray.base.quantity import SLOPE
from ssray.results.batches import Request
from ssray.runs.commands import make_run

SSRAY = [sys.executable, "-m", "ssray"]


def best_times(rounds, warm_up=True, **contenders):
    """They take turns, after one turn to warm up, and each keeps its best time."""
    best = dict.fromkeys(contenders, math.inf)
    for turn in range(0 if warm_up else 1, rounds + 1):
        for name, contender in contenders.items():
            start = time.perf_counter()
            contender()
            if turn:
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def replicates(count, n=2500, scenario="paper", method="mle", quantities=(SLOPE,), **more):
    """A function that runs `count` whole replicates, as a worker does."""
    run = make_run("evaluate", {"scenario": scenario, "n": n, "method": method, **more})
    return lambda: run.simulation.run(Request(n, 0, count), quantities or run.quantities)


def process(*words):
    def run():
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(words, cwd=folder, check=True, capture_output=True)

    return run


def peak_megabytes(*words, title=None):
    """Of a command, or of its largest descendant with this title; and the seconds it took."""
    peak, start = 0, time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as folder, psutil.Popen(words, cwd=folder, **quiet) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                for one in run.children(recursive=True) if title else [run]:
                    if not title or " ".join(one.cmdline()).startswith(title):
                        peak = max(peak, one.memory_info().rss)
            time.sleep(0.05)
    if run.returncode or not peak:
        raise RuntimeError(f"{words} failed")
    return peak / 1e6, time.perf_counter() - start


def seconds(value):
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def show(what, value, detail="", at_least=None, at_most=None):
    target = f">= {at_least:g}" if at_least else f"<= {at_most:g}" if at_most else ""
    missed = value < (at_least or -math.inf) or value > (at_most or math.inf)
    print(
        f"  {what:<52}{value:>8.4g}  {target:<8}{'MISSED ' if missed else ''}{detail}", flush=True
    )


def ratio(what, top, bottom, **target):
    show(what, top / bottom, f"{seconds(top)} / {seconds(bottom)}", **target)
