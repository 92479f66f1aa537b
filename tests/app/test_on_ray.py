"""The page with its own Ray: cancelling, and ending it."""

import signal
import time

import psutil
import pytest

import ssray
from tests.app.serving import ENDLESS, SMALL, answers, request, served
from tests.helpers import wait_until

# Each replicate takes seconds, so that a queue of batches would run on for long.
FOREST = SMALL | {"scenario.predictors": "10", "n": "4000", "method": "sklearn"}


def batches_running(server):
    count = 0
    for process in server.process.children(recursive=True):
        try:
            count += "ray::run_batch" in " ".join(process.cmdline())
        except psutil.Error:
            continue
    return count


def test_cancel_frees_the_worker_and_an_interrupt_leaves_no_process(tmp_path):
    with served(tmp_path, "cluster.cpus=1") as server:
        request(server, "POST", "/answers", {"question": "evaluate", "values": FOREST})
        wait_until(lambda: answers(server)[0]["progress"] and batches_running(server))
        request(server, "DELETE", "/answers/0")
        wait_until(lambda: answers(server)[0]["state"] == "cancelled", seconds=5)
        wait_until(lambda: not batches_running(server), seconds=20)
        time.sleep(0.5)  # the batch that was queued must not take its place
        assert not batches_running(server)

        request(server, "POST", "/answers", {"question": "size", "values": ENDLESS})
        wait_until(lambda: answers(server)[-1]["progress"].get("replicates"))
        family = server.process.children(recursive=True)
        listening = {c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"}
        assert listening <= {"127.0.0.1", "::ffff:127.0.0.1"} and family
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 130
        left = psutil.wait_procs(family, timeout=5)[1]
        assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.long
def test_no_fit_begins_after_a_cancel_in_its_batch_or_in_a_queued_one(tmp_path):
    from sklearn.linear_model import LogisticRegression

    log = tmp_path / "fits"

    class Slow(LogisticRegression):
        def fit(self, X, y):  # noqa: N803
            with log.open("a") as file:
                file.write("x")
            time.sleep(2)
            return super().fit(X, y)

    def cancel_once_begun(progress):
        if log.exists():
            raise InterruptedError

    cluster = {"name": "local", "cpus": 1}
    with ssray.session(cluster):
        with pytest.raises(InterruptedError):
            ssray.evaluate(
                "paper", n=300, method=Slow(), cluster=cluster, progress=cancel_once_begun
            )
        time.sleep(6)
        assert log.read_text() == "x"
