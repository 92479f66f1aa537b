"""Ctrl-C and SIGTERM, at any moment: status 130, advice, and nothing left behind."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil
import pytest

from ssray.base import interrupts
from tests.helpers import SSRAY, command, evaluate, wait_until

WIDE = "scenario=paper scenario.predictors=100 cluster=inline"
LINES = {
    "ray": "size scenario=paper precision=0.002 twin=false",
    "head start": "size scenario=paper precision=0.002 twin=false",
    "kernels": f"evaluate {WIDE} n=5000 replicates=1000000",
    "one long kernel": f"evaluate {WIDE} n=50000 method=lsf method.bootstraps=100000",
}
# When to send it: once this is so, and so many seconds later.
MOMENTS = {
    "begun": lambda run: "numpy" in "".join(m.path for m in run.memory_maps()),
    "claimed": lambda run: Path("run").exists(),
    "starting": lambda run: run.children(),
    "working": lambda run: Path("run/checkpoint").exists(),
}


def interrupt(line, moment, delay, number, whole_group):
    words = [*SSRAY, *LINES[line].split(), "output=run"]
    with (
        tempfile.TemporaryDirectory(prefix="", dir="/tmp") as temporary,
        subprocess.Popen(
            words,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # whatever started the tests
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ
            | {"TMPDIR": temporary, "SSRAY_HEAD_START": str(int(line == "head start"))},
        ) as run,
    ):
        driver, started = psutil.Process(run.pid), set()
        wait_until(lambda: MOMENTS[moment](driver))
        time.sleep(delay)
        (os.killpg if whole_group else os.kill)(run.pid, number)
        deadline = time.monotonic() + 30  # only against a hang: this is no timing
        while run.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(psutil.Error):
                started.update(driver.children(recursive=True))
            time.sleep(0.02)
        run.kill()
        log = run.stderr.read()
        crash = "Traceback" in log or "SIGTERM received" in log
        assert (run.wait(), "To resume" in log, crash) == (130, True, False), log
        assert not list(Path(temporary).glob("ssray*"))
    left = psutil.wait_procs(started, timeout=5)[1]
    assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize(
    "case",
    [
        ("ray", "begun", 0, signal.SIGTERM, False),
        ("ray", "starting", 0, signal.SIGINT, True),
        pytest.param(("head start", "starting", 0.6, signal.SIGTERM, True), marks=pytest.mark.long),
        ("head start", "working", 0, signal.SIGINT, True),
        pytest.param(("ray", "starting", 1.5, signal.SIGTERM, False), marks=pytest.mark.long),
        ("ray", "working", 0, signal.SIGINT, True),
        pytest.param(("ray", "working", 0, signal.SIGHUP, True), marks=pytest.mark.long),
        ("kernels", "working", 0.1, signal.SIGINT, True),
        ("kernels", "working", 0.3, signal.SIGTERM, False),
        pytest.param(
            ("one long kernel", "claimed", 3, signal.SIGINT, True), marks=pytest.mark.long
        ),
    ],
    ids=str,
)
def test_the_usual_moments(case):
    interrupt(*case)


@pytest.mark.long
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("tenths", range(0, 60, 4))
@pytest.mark.parametrize("line", ["ray", "head start", "kernels"])
def test_many_moments(line, tenths, number):
    interrupt(line, "begun", tenths / 10, number, whole_group=tenths % 8 == 0)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_moment_at_which_python_runs_code_from_a_string(name):
    """As it does for every dataclass that is imported."""
    Path("slow.py").write_text(f"import signal\nexec('signal.raise_signal(signal.{name})')\n")
    line = "evaluate scenario=paper n=500 cluster=inline method=sklearn"
    run = subprocess.run(
        [*SSRAY, *line.split(), "method.estimator._target_=slow.Model"],
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "To resume" in run.stderr) == (130, True), run.stderr


@pytest.mark.long
def test_sigterm_as_ray_has_just_started_is_no_crash():
    script = """if True:
        import os, signal, sys, ray._private.worker
        from ssray.cli.main import main
        ray._private.worker._post_init_hooks.append(lambda: os.kill(os.getpid(), signal.SIGTERM))
        sys.exit(main("size scenario=paper".split()))
    """
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stderr.splitlines()[1:]) == (130, ["Interrupted."]), run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Ray needs the driver's group")
@pytest.mark.parametrize(
    "send",
    [
        "os.killpg(0, signal.SIGTERM)",
        pytest.param(
            "[p.terminate() for p in [*psutil.Process().children(True), psutil.Process()]]",
            marks=pytest.mark.long,
        ),
    ],
    ids=["to the group", "to each process, as scancel does"],
)
@pytest.mark.long
def test_sigterm_spares_ray_until_the_driver_has_joined(send):
    script = f"""if True:
        import os, psutil, signal, sys, time, ray._private.worker
        from ssray.cli.main import main
        from ssray.base import interrupts
        from ssray.cluster import local
        connect, interrupts._GRACE_SECONDS = ray._private.worker.connect, 30
        def late(*arguments, **options):
            {send}
            time.sleep(2)
            if any(process.poll() is not None for process in local.running[0].processes):
                os._exit(1)  # as Ray does, unless it hangs
            connect(*arguments, **options)
        ray._private.worker.connect = late
        sys.exit(main("size scenario=paper".split()))
    """
    words = [sys.executable, "-c", script]
    run = subprocess.run(words, capture_output=True, text=True, start_new_session=True, timeout=60)
    assert (run.returncode, run.stderr.splitlines()[1:]) == (130, ["Interrupted."]), run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGTERM to block")
@pytest.mark.long
def test_a_learner_can_still_terminate_what_it_starts():
    """As a multiprocessing pool does. A child inherits its worker's blocked signals."""
    Path("parent.py").write_text(
        """if True:
        import subprocess
        from sklearn.linear_model import LogisticRegression
        class Model(LogisticRegression):
            def fit(self, x, y):
                with subprocess.Popen(["sleep", "20"]) as child:
                    child.terminate()
                assert child.returncode == -15
                return super().fit(x, y)
        """
    )
    line = "evaluate scenario=paper n=500 replicates=2 report=false format=json method=sklearn"
    done = command(*line.split(), "method.estimator._target_=parent.Model")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["failed_fits"] == 0


def test_nohup_is_respected():
    words = ["nohup", *SSRAY, *f"evaluate {WIDE} n=2000 replicates=100 output=run".split()]
    with subprocess.Popen([*words, "report=false"], stdout=subprocess.DEVNULL) as run:
        wait_until(Path("run").exists)
        run.send_signal(signal.SIGHUP)
    assert run.returncode == 0


@pytest.mark.parametrize("interrupted", [True, False])
def test_a_thread_that_fails_is_heard_unless_an_interrupt_came_first(interrupted, monkeypatch):
    """Ray's listener does, when its cluster is ended under it."""
    heard = []
    monkeypatch.setattr(threading, "excepthook", heard.append)
    with contextlib.suppress(KeyboardInterrupt), interrupts.promptly(), interrupts.held_back():
        if interrupted:
            signal.raise_signal(signal.SIGINT)
        (thread := threading.Timer(0.3, lambda: 1 / 0)).start()
        thread.join()
    assert len(heard) == (not interrupted)


def test_python_callers_get_a_keyboard_interrupt_out_of_a_kernel():
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    scenario = {"prevalence": 0.3, "c_statistic": 0.7, "predictors": 100}
    evaluate(scenario, n=3000, replicates=2)
    try:
        for hundredths in range(20, 30):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, hundredths / 100)
                evaluate(scenario, n=3000, replicates=100_000)
    finally:
        signal.signal(signal.SIGALRM, previous)
