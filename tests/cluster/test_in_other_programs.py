"""ssray inside someone else's Python: their threads, hooks, tasks and version of Ray."""

import os
import shutil
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import psutil
import pytest

import ssray
from ssray.cluster import versions
from tests.helpers import ROOT, wait_until


def run(script):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=400, cwd=ROOT
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_a_thread_keeps_the_ray_that_another_started_and_the_process_is_left_as_it_was():
    script = """if True:
        import faulthandler, logging, os, random, signal, sys, threading
        from concurrent.futures import ThreadPoolExecutor
        import ssray
        from tests.helpers import SMALL

        def state():
            handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
            hooks = sys.excepthook, faulthandler.is_enabled(), handlers
            return dict(os.environ), random.getstate(), hooks

        def evaluate(**options):
            return ssray.evaluate(SMALL, n=300, replicates=200, **options).to_dict()

        inline, before = evaluate(cluster="inline"), state()
        started, borrowed = threading.Event(), threading.Event()

        def start():
            with ssray.session({"cpus": 1}):
                started.set()
                borrowed.wait()

        def outlive_the_starter(progress):
            borrowed.set()
            starter.join()

        starter = threading.Thread(target=start)
        starter.start()
        started.wait()
        with ThreadPoolExecutor(2) as pool:
            results = [pool.submit(evaluate, progress=outlive_the_starter) for _ in range(2)]
        assert [result.result() for result in results] == [inline] * 2
        assert not sys.modules["ray"].is_initialized()
        assert state() == before
        assert logging.getLogger("ray").level == logging.INFO
        print("done")
    """
    assert run(script) == "done\n"


def test_threads_that_overlap_inline_leave_blas_and_warnings_as_they_were():
    script = """if True:
        import threading, warnings
        import scipy.linalg, threadpoolctl
        import ssray
        from tests.helpers import SMALL, evaluate

        def threads():
            return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}

        first_inside, second_inside, seen = threading.Event(), threading.Event(), set()

        def flat(rows):
            return 0.3 + 0.01 * rows[:, 0]

        def first(x, y, rng):
            globals()["first_inside"].set()
            globals()["second_inside"].wait()
            return flat

        def second(x, y, rng):
            globals()["second_inside"].set()
            globals()["other"].join()
            globals()["seen"].update(threads())
            return flat

        options = {"n": 100, "replicates": 2}
        evaluate(SMALL, method=lambda x, y, rng: flat, **options)
        threadpoolctl.threadpool_limits(2)
        filters = list(warnings.filters)
        other = threading.Thread(target=lambda: evaluate(SMALL, method=first, **options))
        other.start()
        first_inside.wait()
        evaluate(SMALL, method=second, **options)
        print(seen, threads(), warnings.filters == filters)
    """
    assert run(script) == "{1} {2} True\n"


def test_the_users_own_tasks_hear_sigterm_and_a_session_never_left_ends_with_the_program():
    script = """if True:
        import signal, ray, ssray
        from ssray.cluster import local
        session = ssray.session({"cpus": 1})
        session.__enter__()
        blocked = ray.get(ray.remote(lambda: signal.pthread_sigmask(signal.SIG_BLOCK, [])).remote())
        print(signal.SIGTERM in blocked, local.running[0].folder)
    """
    blocked, folder = run(script).split()
    assert (blocked, Path(folder).exists()) == ("False", False)


@pytest.mark.skipif(sys.platform == "win32", reason="there are no process groups")
@pytest.mark.long
def test_without_fate_sharing_the_driver_stays_in_its_group_and_ray_still_ends_with_it():
    """As on macOS."""
    script = """if True:
        import os, sys, ssray
        from ray._private import utils
        from ssray.cluster import local
        utils.detect_fate_sharing_support = lambda: False
        with ssray.session({"cpus": 1}):
            print(os.getpgrp(), local.running[0].folder, flush=True)
            sys.stdin.read()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as driver:
        group, folder = driver.stdout.readline().split()
        services = psutil.Process(driver.pid).children()
        driver.send_signal(signal.SIGKILL)

    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert (int(group), len(services)) == (os.getpgrp(), 3)
    wait_until(lambda: all(map(ended, services)), seconds=20)
    shutil.rmtree(folder)


@pytest.mark.parametrize("head_start", "01")
def test_a_ray_that_was_not_traced_is_not_started(head_start, monkeypatch, cli):
    monkeypatch.setattr(versions, "TRACED", "2.7")
    monkeypatch.setenv("SSRAY_HEAD_START", head_start)
    done = cli("size scenario=paper output=run")
    assert done.status == 2
    assert all(word in done.err for word in (f"Ray {version('ray')}", "2.7", "cluster=inline"))
    assert not Path("run").exists()
    assert ssray.evaluate("paper", n=200, replicates=2, cluster="inline").n == 200
