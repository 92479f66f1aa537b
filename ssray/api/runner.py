"""Carrying out runs and sweeps: their folders, one cluster session, progress and reports."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ssray.api.point_files import Delivered, already, delivering, drawn
from ssray.api.result import Result, load
from ssray.base.errors import InputError, RunError
from ssray.cluster import head_start
from ssray.cluster.connect import Cluster, executor_for
from ssray.cluster.environment import one_thread
from ssray.cluster.executor import Executor, InlineExecutor
from ssray.cluster.points import Point
from ssray.cluster.scheduler import Scheduler
from ssray.report.progress import Progress
from ssray.results import files
from ssray.results.checkpoint import Checkpoint
from ssray.results.folder import RunFolder
from ssray.results.records import FAILED
from ssray.results.stored import REPORT, RESULT
from ssray.runs.commands.sweep import Sweep
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run

_LARGE_SWEEP = 12  # points; fewer do not repay the start of actors


class Runner(contextlib.ExitStack):
    """The cluster is started when work first needs it, and stopped on leaving the context."""

    def __init__(
        self,
        cluster: Cluster,
        progress: Progress,
        report: bool,
        announce: Callable[[Result], None] | None = None,
    ) -> None:
        """`announce` hears the result of a run or a sweep before its report is drawn."""
        super().__init__()
        self._cluster, self.progress, self._report = cluster, progress, report
        self._announce = announce
        self._connected: Executor | None = None
        self._saved: dict[str, Path] = {}  # finished points by fingerprint: studies share many
        if cluster.name == "inline" and cluster.cpus is not None:
            progress.warn("Note: cluster.cpus has no effect with cluster=inline.")

    def _executor(self) -> Executor:
        if self._connected is None:
            if self._cluster.name != "inline":
                self.progress.stage(
                    "starting Ray" if self._cluster.name == "local" else "joining Ray"
                )
            self._connected = self.enter_context(executor_for(self._cluster))
        return self._connected

    def _schedule(self, points: Iterator[Point], runs: Sequence[Run]) -> None:
        self.progress.begin(len(runs))
        if not any(run.simulates for run in runs):
            Scheduler(InlineExecutor(), self.progress).run(map(Point.job, points), len(runs))
            return
        large = len(runs) >= _LARGE_SWEEP and self._cluster.name != "inline"
        nodes = self._by_actors(points, len(runs)) if large else self._by_the_driver(points, runs)
        if self._cluster.name == "attach" and nodes:
            counts = ", ".join(map(str, sorted(nodes.values(), reverse=True)))
            self.progress.say(f"Batches by node: {counts}")

    def _by_actors(self, points: Iterator[Point], total: int) -> Counter[str]:
        executor: Any = self._executor()
        from ssray.cluster.dispatcher import Dispatcher  # with Ray

        dispatcher = Dispatcher(executor, self.progress)
        dispatcher.run(points, total)
        return dispatcher.batches_by_node

    def _by_the_driver(self, points: Iterator[Point], runs: Sequence[Run]) -> Counter[str]:
        scheduler, jobs = Scheduler(InlineExecutor(), self.progress), map(Point.job, points)
        # The user's own code stays in the workers, where a crash is survived.
        alone = head_start.worth_it(self._cluster) and not any(r.has_user_code for r in runs)
        family = runs[0].outcome.family.code
        with one_thread():
            if not alone or head_start.meanwhile(
                scheduler, jobs, len(runs), family, self._executor
            ):
                scheduler.move_to(self._executor())
                scheduler.run(jobs, len(runs))
        return scheduler.batches_by_node

    def _checkpoint(self, folder: RunFolder | None) -> Checkpoint:
        checkpoint = folder.checkpoint(self.progress.warn) if folder else Checkpoint()
        if checkpoint.restored and folder:
            self.progress.say(
                f"Resuming {folder.path} with {checkpoint.restored:,} replicates done."
            )
        return checkpoint

    def _beginning(self, run: Run) -> Callable[[], Procedure[Finished]]:
        if (folder := self._saved.get(run.fingerprint)) is None:
            return run.procedure
        earlier = load(folder)
        return partial(already, Finished(earlier.to_dict(), earlier.table))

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

        def finish(finished: Finished) -> None:
            results.append(Result(*finished))
            if folder:
                folder.save(results[0])

        def reraise(error: Exception) -> None:
            raise error

        with claimed(path, *_identity(run)) as folder:
            if earlier := self.finished(folder):
                results.append(earlier)
            else:
                point = Point(run.procedure, self._checkpoint(folder), finish, reraise)
                self._schedule(iter([point]), [run])
            self._conclude(results[0])
        return results[0]

    def sweep(self, sweep: Sweep, path: Path | None, part: bool = False) -> Result:
        """A `part` of a study gets no reports."""
        with claimed(path, *_identity(sweep)) as whole:
            result = self.finished(whole, part)
            if result is None:
                result = self._points_of(sweep, path, self._report and not part)
                if whole:
                    whole.save(result)
            if not part:
                self._conclude(result)
                self._report_points(result)
        return result

    def _points_of(self, sweep: Sweep, path: Path | None, report: bool) -> Result:
        rows: dict[int, dict[str, Any]] = {}
        names = sweep.names
        kept: dict[str, Result] = {}  # with a folder, finished points leave memory
        held: dict[int, RunFolder] = {}

        def finish(number: int, delivered: Delivered) -> None:
            result = Result(delivered.record, delivered.table)
            if folder := held.get(number):
                folder.save(result, delivered.files)
                self._write_report(folder.path, delivered.report)
                self._saved[result["fingerprint"]] = held.pop(number).path
                folder.release()
            else:
                kept[names[number]] = result
            rows[number] = sweep.row(number, delivered.record)

        def fail(number: int, error: Exception) -> None:
            message = str(error) if isinstance(error, InputError | RunError) else repr(error)
            self.progress.say(f"Point {names[number]} failed: {message}")
            rows[number] = sweep.row(number, {"status": FAILED, "message": message})
            if number in held:
                held.pop(number).release()

        def points(numbers: list[int]) -> Iterator[Point]:
            for number in numbers:
                try:
                    if folders:
                        held[number] = folders[number].claim()
                    begin = partial(
                        delivering, self._beginning(sweep.runs[number]), bool(path), report
                    )
                    checkpoint = self._checkpoint(held.get(number))
                except (InputError, OSError) as error:
                    fail(number, error)
                    continue
                yield Point(begin, checkpoint, partial(finish, number), partial(fail, number))

        folders = [
            RunFolder(path / name, *_identity(run))
            for name, run in zip(names, sweep.runs, strict=True)
            if path
        ]
        for number, folder in enumerate(folders):
            if done := self.finished(folder, part=True):
                rows[number] = sweep.row(number, done.to_dict())
                self._saved[done["fingerprint"]] = folder.path
        if rows:
            self.progress.say(f"{len(rows)} of {len(names)} points in {path} are already done.")
        left = [number for number in range(len(names)) if number not in rows]
        try:
            self._schedule(points(left), [sweep.runs[k] for k in left])
        finally:
            for folder in held.values():
                folder.release()
        return Result(sweep.record([rows[number] for number in range(len(names))]), parts=kept)

    def _conclude(self, result: Result) -> None:
        if self._announce:
            self._announce(result)
        self.report(result)

    def report(self, result: Result) -> None:
        if self._report and result.folder is not None:
            self.progress.stage("writing the report")
            self._write_report(result.folder, drawn(result))

    def _report_points(self, sweep: Result) -> None:
        """Of those that an earlier command finished without one."""
        if self._report and sweep.folder is not None:
            for row in sweep["summary"]:
                if row["status"] != FAILED and not (sweep.folder / row["folder"] / REPORT).exists():
                    self.report(sweep.part(row["folder"]))

    def _write_report(self, folder: Path, page: bytes | str | None) -> None:
        """The result is safe by now, so a report that fails is only a warning."""
        if isinstance(page, bytes):
            try:
                files.write(folder / REPORT, [page])
            except OSError as error:
                page = str(error)
        if isinstance(page, str):
            self.progress.warn(
                f"The result is saved, but {folder / REPORT} could not be made: {page}"
            )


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
