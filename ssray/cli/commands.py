"""Carrying out a request, and printing its result."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ssray.api.result import Result
from ssray.api.runner import Runner
from ssray.api.saving import load, write_report
from ssray.base.errors import InputError, RunError
from ssray.cli import resuming
from ssray.cli.keys import DELIVERY
from ssray.cli.request import Request
from ssray.cluster.connect import Cluster, make_cluster
from ssray.report.progress import Progress
from ssray.report.text import notes, render
from ssray.results import files, location
from ssray.results.folder import REPORT, UnsavedResult
from ssray.runs.commands import make_run
from ssray.runs.run import Run
from ssray.runs.sweep import FAILED, Sweep, grid, make_sweep
from ssray.search.planner import BUDGET_EXHAUSTED, UNATTAINABLE
from ssray.settings import checks
from ssray.settings.presets import preset_names

_NO_ANSWER = {UNATTAINABLE, BUDGET_EXHAUSTED}


@dataclass
class Delivery:
    """Where a result is computed, and how it is handed over."""

    cluster: Cluster
    output: str | None
    as_json: bool
    report: bool
    figures: str | None

    @classmethod
    def of(cls, config: dict[str, Any]) -> "Delivery":
        output, figures = config.get("output"), config.get("figures")
        return cls(
            make_cluster(config.get("cluster")),
            None if output is None else str(output),
            checks.choice("format", config.get("format", "text"), ("text", "json")) == "json",
            checks.flag("report", config.get("report", True)),
            None if figures is None else checks.choice("figures", figures, ("png", "svg", "pdf")),
        )

    @contextlib.contextmanager
    def running(self, name: str) -> Iterator[tuple[Runner, Path]]:
        path = location.new_folder(name) if self.output is None else location.resolve(self.output)
        resuming.remember(path, self.output or str(Path("outputs", path.name)))
        try:
            # Standard output carries the result alone, whatever Ray or a learner prints.
            with (
                contextlib.redirect_stdout(sys.stderr),
                Progress() as progress,
                Runner(self.cluster, progress, self.report) as runner,
            ):
                yield runner, path
        except UnsavedResult as error:
            self.show(error.result)
            raise

    def show(self, result: Result) -> None:
        record, saved = result.to_dict(), result.folder
        if self.as_json:
            print(files.json_text(record), end="", flush=True)
        else:
            print(render(record), flush=True)
        for warning in result.warnings if self.as_json else notes(record):
            print(f"Note: {warning}", file=sys.stderr)
        if saved is not None:
            self.save_figures(result, saved)
            report = f" (open {REPORT})" if (saved / REPORT).exists() else ""
            stream = sys.stderr if self.as_json else sys.stdout
            print(f"\nSaved in {saved}{report}", file=stream, flush=True)

    def save_figures(self, result: Result, folder: Path) -> None:
        if self.figures:
            from ssray.report.figures import save_figures

            save_figures(result, folder, self.figures)


def exit_status(result: Result) -> int:
    rows = result.to_dict().get("summary", [])
    statuses = {result.status, *(row.get("status") for row in rows)}
    return 1 if FAILED in statuses else 3 if statuses & _NO_ANSWER else 0


def _settings(config: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key.partition(".")[0] not in DELIVERY}


def _show_notes(request: Request) -> None:
    for note in request.notes:
        print(f"Note: {note}", file=sys.stderr)


def run_command(request: Request) -> int:
    composer = request.composer
    points = grid(request.axes)
    config = composer.config(request.values | points[0])
    if request.show_config:
        print(files.yaml_text(config | ({"sweep": request.axes} if request.axes else {})), end="")
        return 0
    delivery = Delivery.of(config)
    sys.path.append(str(Path.cwd()))  # a `_target_` may name the user's own module
    if request.axes or request.multirun:
        whole = _settings(composer.standalone(request.values, request.axes))
        if config["output"] != composer.config(request.values | points[-1])["output"]:
            raise InputError(
                "output depends on a swept key, but a sweep has one folder, with its points "
                "numbered inside it. Its summary.csv says which is which."
            )
        work: Run | Sweep = make_sweep(
            request.command,
            whole,
            points,
            lambda point: _settings(composer.config(request.values | point)),
        )
    else:
        work = make_run(request.command, _settings(config))
    if request.command == "analytic":
        for key in request.values:
            if key.partition(".")[0] == "cluster":
                request.pass_over(key)
    _show_notes(request)
    with delivery.running(request.command) as (runner, path):
        result = runner.sweep(work, path) if isinstance(work, Sweep) else runner.run(work, path)
    delivery.show(result)
    return exit_status(result)


def study_command(request: Request) -> int:
    from ssray.api.studies import run_all, run_study
    from ssray.runs.study import read_study

    if request.subject is None:
        raise InputError(
            f"Name a study: all, a YAML file, or one of {', '.join(preset_names('study'))}."
        )
    if request.axes:
        raise InputError("A study cannot be swept. Copy its YAML file and change the sweep in it.")
    config = request.composer.config(request.values)
    delivery, quick = Delivery.of(config), checks.flag("quick", config["quick"])
    names = preset_names("study") if request.subject == "all" else [request.subject]
    studies = [read_study(name, quick, config["seed"], request.config_dir) for name in names]
    if request.show_config:
        print("---\n".join(files.yaml_text(study.definition) for study in studies), end="")
        return 0
    if "seed" in request.values and any(
        s.definition["settings"]["seed"] != s.seed for s in studies
    ):
        request.notes.append("seed has no effect: the study's file sets its own.")
    _show_notes(request)
    with delivery.running(Path(request.subject).stem) as (runner, path):
        result = (
            run_all(studies, runner, path)
            if len(names) > 1
            else run_study(studies[0], runner, path)
        )
    delivery.show(result)
    return exit_status(result)


def report_command(request: Request) -> int:
    if request.subject is None:
        raise InputError("Name the run folder: ssray report DIR")
    delivery = Delivery.of(request.composer.values(request.values))
    result = load(location.resolve(request.subject))
    assert result.folder is not None
    request.notes += result.outdated
    _show_notes(request)
    try:
        print(write_report(result, result.folder))
        delivery.save_figures(result, result.folder)
    except (KeyError, TypeError, ValueError) as error:
        raise RunError(
            f"The files in {result.folder} are damaged or incomplete: {error!r}"
        ) from error
    return 0
