"""The questions that were asked, and working through them one at a time."""

import contextlib
import queue
import traceback
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from ssray.api import functions
from ssray.api.result import Result
from ssray.app import sentences
from ssray.app.entries import entries_of
from ssray.app.form import command_for
from ssray.app.messages import plainly, problem
from ssray.base.errors import InputError, RunError
from ssray.base.interrupts import raise_if_interrupt
from ssray.base.stopping import Unwanted, stopping_when
from ssray.cluster.connect import Cluster
from ssray.report.rerun import python_call, rerun_command
from ssray.report.view import view_of
from ssray.results import location
from ssray.results.records import Record
from ssray.results.stored import RESULT, record_of


@dataclass
class Answer:
    question: str
    typed: dict[str, Any]
    config: dict[str, Any]
    file: str | None = None  # its handle
    earlier: bool = False  # from before this page was started
    state: str = "waiting"  # running, done, cancelled or failed
    cancel: bool = False
    progress: dict[str, Any] = field(default_factory=dict)
    trail: list[list[int]] = field(default_factory=list)  # each round's estimate and limits
    told: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    record: Record | None = None

    def __post_init__(self) -> None:
        self.form = entries_of(self.question, self.config)

    def finish(self, result: Result) -> None:
        self.told, self.record = _told(result), record_of(result)
        self.folder, self.state = result.folder, "done"

    def watch(self, progress: dict[str, Any]) -> None:
        if self.cancel:
            raise Unwanted
        self.progress = progress
        if progress["interval"] and self.trail[-1:] != [
            latest := [progress["estimate"], *progress["interval"]]
        ]:
            self.trail.append(latest)

    def shown(self) -> dict[str, Any]:
        state = "cancelled" if self.cancel and self.state == "waiting" else self.state
        return {
            "state": state,
            "stopping": self.cancel and state == "running",
            **{
                key: getattr(self, key)
                for key in ("question", "typed", "progress", "trail", "file", "earlier")
            },
            **self.form,
            **self.told,
        }


def _told(result: Result) -> dict[str, Any]:
    view = view_of(record := record_of(result))
    assert result.folder is not None
    saved = datetime.fromtimestamp((result.folder / RESULT).stat().st_mtime)
    return {
        "in_words": sentences.simulated(record, view.headline())._asdict(),
        "figures": sentences.figures(record),
        "cautions": [plainly(note) for note in [*result.outdated, *view.beside()]],
        "remarks": [plainly(note) for note in view.notes()],
        "date": f"{saved:%Y-%m-%d %H:%M}",
        "headline": view.headline(),
        "beside": view.beside(),
        "notes": view.notes(),
        "paragraph": view.paragraph(),
        "command": rerun_command(record),
        "python": python_call(record),
        "folder": str(result.folder),
    }


class Answers:
    def __init__(self, earlier: list[Answer]) -> None:
        self.all = earlier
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
            command = command_for(answer.question, answer.typed)
            folder, function = location.new_folder(command), getattr(functions, command)
            running = (
                {} if command == "analytic" else {"cluster": cluster, "progress": answer.watch}
            )
            with stopping_when(lambda: answer.cancel):  # for batches that run in this process
                result = function(**answer.config, **running, output=folder.resolve())
            if result.interval:
                answer.trail.append([result.predictors or result.n, *result.interval])
            answer.finish(result)
        except Unwanted:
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
