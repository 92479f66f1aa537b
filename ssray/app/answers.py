"""The questions that were asked, and working through them one at a time."""

import contextlib
import queue
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ssray.api import functions
from ssray.api.result import Result
from ssray.app.form import problem
from ssray.base.errors import InputError, RunError
from ssray.base.interrupts import raise_if_interrupt
from ssray.cluster.connect import Cluster
from ssray.report.rerun import python_call, rerun_command
from ssray.report.view import view_of
from ssray.results import location
from ssray.results.stored import record_of


class _Cancelled(Exception):
    pass


@dataclass
class Answer:
    question: str
    typed: dict[str, Any]
    config: dict[str, Any]
    state: str = "waiting"  # running, done, cancelled or failed
    cancel: bool = False
    progress: dict[str, Any] = field(default_factory=dict)
    trail: list[list[int]] = field(default_factory=list)  # each round's estimate and limits
    told: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None

    def watch(self, progress: dict[str, Any]) -> None:
        if self.cancel:
            raise _Cancelled
        self.progress = progress
        if progress["interval"] and self.trail[-1:] != [
            latest := [progress["estimate"], *progress["interval"]]
        ]:
            self.trail.append(latest)

    def shown(self) -> dict[str, Any]:
        state = "cancelled" if self.cancel and self.state == "waiting" else self.state
        return {
            "state": state,
            **{key: getattr(self, key) for key in ("question", "typed", "progress", "trail")},
            **self.told,
        }


def _told(result: Result) -> dict[str, Any]:
    view = view_of(record := record_of(result))
    return {
        "headline": view.headline(),
        "beside": view.beside(),
        "notes": view.notes(),
        "paragraph": view.paragraph(),
        "command": rerun_command(record),
        "python": python_call(record),
        "folder": str(result.folder),
    }


class Answers:
    def __init__(self) -> None:
        self.all: list[Answer] = []
        self._waiting: queue.SimpleQueue[Answer] = queue.SimpleQueue()

    def ask(self, answer: Answer) -> None:
        self.all.append(answer)
        self._waiting.put(answer)

    def work(self, cluster: Cluster) -> None:
        """Until an interrupt. It is for the main thread, which is the one that hears it."""
        while True:
            try:
                answer = self._waiting.get(timeout=0.5)  # Windows sees no Ctrl-C in an endless wait
            except queue.Empty:
                continue
            if not answer.cancel:
                self._answer(answer, cluster)
            answer.config = {}  # it may hold a file

    def _answer(self, answer: Answer, cluster: Cluster) -> None:
        answer.state, folder = "running", None
        try:
            folder = location.new_folder(answer.question)
            function = getattr(functions, answer.question)
            result = function(
                **answer.config, cluster=cluster, output=folder.resolve(), progress=answer.watch
            )
            if result.interval:
                answer.trail.append([result.predictors or result.n, *result.interval])
            answer.told, answer.folder, answer.state = _told(result), result.folder, "done"
        except _Cancelled:
            answer.state = "cancelled"
        except Exception as error:
            raise_if_interrupt(error)
            if not isinstance(error, InputError | RunError):
                traceback.print_exc()
            answer.told, answer.state = problem(error), "failed"
        finally:
            with contextlib.suppress(OSError):
                if folder:
                    folder.rmdir()  # only if nothing was done
