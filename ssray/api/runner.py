"""Carrying out runs and sweeps: their folders, one cluster session, progress and reports."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ssray.api.result import Result, load, write_report
from ssray.base.errors import InputError, RunError
from ssray.cluster import head_start
from ssray.cluster.connect import Cluster, executor_for
from ssray.cluster.environment import one_thread
from ssray.cluster.executor import Executor, InlineExecutor
from ssray.cluster.scheduler import Job, Scheduler, call_each
from ssray.report.progress import Progress
from ssray.results import files
from ssray.results.checkpoint import Checkpoint
from ssray.results.folder import RunFolder
from ssray.results.records import FAILED
from ssray.results.stored import REPORT, RESULT
from ssray.runs.commands.sweep import Sweep
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run


class Runner(contextlib.ExitStack):
    """The cluster is started when work first needs it, and stopped on leaving the context."""

    def __init__(self, cluster: Cluster, progress: Progress, report: bool) -> None:
        super().__init__()
        self._cluster, self.progress, self._report = cluster, progress, report
        self._connected: Executor | None = None
        self._saved: dict[str, Path] = {}  # finished points by fingerprint: studies share many
        if cluster.name == "inline" and cluster.cpus is not None:
            progress.warn("Note: cluster.cpus has no effect with cluster=inline.")

    def _executor(self, needed: bool) -> Executor:
        if needed and self._connected is None:
            if self._cluster.name != "inline":
                self.progress.stage(
                    "starting Ray" if self._cluster.name == "local" else "joining Ray"
                )
            self._connected = self.enter_context(executor_for(self._cluster))
        return self._connected or InlineExecutor()

    def _schedule(self, jobs: Iterator[Job], runs: Sequence[Run]) -> None:
        total, simulates = len(runs), any(run.simulates for run in runs)
        self.progress.begin(total)
        scheduler = Scheduler(InlineExecutor(), self.progress)
        with one_thread() if simulates else contextlib.nullcontext():
            # The user's own code stays in the workers, where a crash is survived.
            if (
                simulates
                and head_start.worth_it(self._cluster)
                and not any(r.has_user_code for r in runs)
            ):
                head_start.meanwhile(
                    scheduler,
                    jobs,
                    total,
                    runs[0].outcome.family.code,
                    partial(self._executor, True),
                )
            scheduler.move_to(self._executor(simulates))
            scheduler.run(jobs, total)
        if self._cluster.name == "attach" and (nodes := scheduler.batches_by_node):
            counts = ", ".join(map(str, sorted(nodes.values(), reverse=True)))
            self.progress.say(f"Batches by node: {counts}")

    def _job(
        self,
        run: Run,
        folder: RunFolder | None,
        finish: Callable[[Result], None],
        fail: Callable[[Exception], None],
    ) -> Job:
        checkpoint = folder.checkpoint(self.progress.warn) if folder else Checkpoint()
        if checkpoint.restored and folder:
            self.progress.say(
                f"Resuming {folder.path} with {checkpoint.restored:,} replicates done."
            )

        def save(finished: Finished) -> None:
            result = Result(*finished)
            if folder:
                folder.save(result)
            finish(result)

        earlier = self._saved.get(run.fingerprint)
        return Job(
            run.procedure() if earlier is None else _copy_of(earlier), checkpoint, save, fail
        )

    def finished(self, folder: RunFolder | None, part: bool = False) -> Result | None:
        """What the folder holds. A `part` of unfinished work must also be up to date."""
        record = folder.finished() if folder else None
        if folder is None or record is None or record["status"] == FAILED:
            return None
        result = Result(record, folder=folder.path)
        if not all((folder.path / name / RESULT).exists() for name in record.get("parts", [])):
            return None
        if not part:
            self.progress.say(f"{folder.path} already holds this run.")
            for note in result.outdated:
                self.progress.warn(f"Note: {note}")
        elif result.outdated:
            self.progress.warn(
                f"{folder.path} was made by ssray {result['versions']['ssray']}, which may have "
                "answered differently, so it is run again."
            )
            return None
        return result

    def run(self, run: Run, path: Path | None) -> Result:
        results: list[Result] = []

        def finish(result: Result) -> None:
            results.append(result)
            self.report(result)

        def reraise(error: Exception) -> None:
            raise error

        with claimed(path, *_identity(run)) as folder:
            if earlier := self.finished(folder):
                finish(earlier)
            else:
                self._schedule(iter([self._job(run, folder, finish, reraise)]), [run])
        return results[0]

    def sweep(self, sweep: Sweep, path: Path | None, part: bool = False) -> Result:
        """A `part` of a study gets no reports."""
        rows: dict[int, dict[str, Any]] = {}
        names = sweep.names
        kept: dict[str, Result] = {}  # with a folder, finished points leave memory
        held: dict[int, RunFolder] = {}

        def finish(number: int, result: Result) -> None:
            rows[number] = sweep.row(number, result.to_dict())
            if path is None:
                kept[names[number]] = result
            if result.folder is not None:
                self._saved[result["fingerprint"]] = result.folder
            if number in held:
                held.pop(number).release()

        def fail(number: int, error: Exception) -> None:
            message = str(error) if isinstance(error, InputError | RunError) else repr(error)
            self.progress.say(f"Point {names[number]} failed: {message}")
            finish(number, Result({"status": FAILED, "message": message}))
            kept.pop(names[number], None)

        def folder_of(number: int) -> RunFolder | None:
            if path is None:
                return None
            return RunFolder(path / names[number], *_identity(sweep.runs[number]))

        def jobs(numbers: list[int]) -> Iterator[Job]:
            for number in numbers:
                try:
                    if folder := folder_of(number):
                        held[number] = folder.claim()
                    ends = partial(finish, number), partial(fail, number)
                    job = self._job(sweep.runs[number], folder, *ends)
                except (InputError, OSError) as error:
                    fail(number, error)
                    continue
                yield job

        with claimed(path, *_identity(sweep)) as whole:
            if whole and (earlier := self.finished(whole, part)):
                if not part:
                    self._report_sweep(earlier, whole.path)
                return earlier
            for number in range(len(names)):
                if done := self.finished(folder_of(number), part=True):
                    finish(number, done)
            if rows:
                self.progress.say(f"{len(rows)} of {len(names)} points in {path} are already done.")
            left = [number for number in range(len(names)) if number not in rows]
            try:
                self._schedule(jobs(left), [sweep.runs[k] for k in left])
            finally:
                for folder in held.values():
                    folder.release()
            result = Result(
                sweep.record([rows[number] for number in range(len(names))]), parts=kept
            )
            if whole:
                whole.save(result)
                if not part:
                    self._report_sweep(result, whole.path)
        return result

    def _report_sweep(self, result: Result, path: Path) -> None:
        self.report(result)
        self._report_points(
            [path / row["folder"] for row in result["summary"] if row["status"] != FAILED]
        )

    def report(self, result: Result) -> None:
        """The result is safe by now, so a report that fails is only a warning."""
        if self._report and result.folder is not None:
            self.progress.stage("writing the report")
            try:
                write_report(result, result.folder)
            except Exception as error:
                self._report_failed(result.folder, error)

    def _report_failed(self, folder: Path, error: Exception) -> None:
        self.progress.warn(f"The result is saved, but {folder / REPORT} could not be made: {error}")

    def _report_points(self, folders: list[Path]) -> None:
        """On the cluster, since drawing a point can take as long as its search."""
        if not self._report:
            return
        from ssray.report.page import report_html  # with Jinja

        self.progress.stage("writing the points' reports")
        wanted = (
            (folder, _detached(folder)) for folder in folders if not (folder / REPORT).exists()
        )
        for folder, page in call_each(self._executor(False), report_html, wanted):
            try:
                if isinstance(page, Exception):
                    raise page
                files.write_text(folder / REPORT, page)
            except Exception as error:
                self._report_failed(folder, error)


def _detached(folder: Path) -> Result:
    """Wholly in memory, so that it can go to another folder or machine."""
    result = load(folder)
    return Result(result.to_dict(), result.table)


def _copy_of(folder: Path) -> Procedure[Finished]:
    yield from ()
    result = load(folder)
    return Finished(result.to_dict(), result.table)


def _identity(run: Run | Sweep) -> tuple[str, dict[str, Any], str, str]:
    return run.command, run.config, run.fingerprint, run.former_fingerprint


def claimed(
    path: Path | None,
    command: str,
    config: dict[str, Any],
    fingerprint: str,
    former: str | None = None,
) -> contextlib.AbstractContextManager[RunFolder | None]:
    if path is None:
        return contextlib.nullcontext()
    return RunFolder(path, command, config, fingerprint, former)
