"""Carrying out an invocation, and printing its result."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TextIO

from ssray.api.keys import DELIVERY, Delivery
from ssray.api.result import load, write_report
from ssray.api.runner import Runner
from ssray.api.studies import run_all, run_study
from ssray.base.errors import InputError, RunError
from ssray.cli import resuming
from ssray.cli.compose import with_defaults
from ssray.cli.invocation import Invocation
from ssray.cluster.connect import make_cluster
from ssray.report.progress import Progress
from ssray.report.text import render
from ssray.report.view import view_of
from ssray.results import files, location
from ssray.results.folder import UnsavedResult
from ssray.results.records import FAILED
from ssray.results.stored import REPORT, Stored, record_of
from ssray.runs.commands import make_run
from ssray.runs.commands.study import read_study
from ssray.runs.commands.sweep import Sweep, grid, make_sweep
from ssray.runs.run import Run
from ssray.runs.settings import Settings
from ssray.search.planner import BUDGET_EXHAUSTED, UNATTAINABLE
from ssray.settings.presets import preset_names

_NO_ANSWER = {UNATTAINABLE, BUDGET_EXHAUSTED}


def _carry_out(config: dict[str, Any], name: str, work: Callable[[Runner, Path], Stored]) -> int:
    """The result is shown before its report is drawn, and before Ray stops."""
    delivery, cluster, out = _delivery(config), make_cluster(config.get("cluster")), sys.stdout
    typed = delivery.output
    path = location.new_folder(name) if typed is None else location.resolve(typed)
    resuming.remember(path, typed or str(Path("outputs", path.name)))
    progress = Progress()
    shown: list[Stored] = []

    def announce(result: Stored) -> None:
        if not shown:
            shown.append(result)
            progress.clear()
            _show(result, delivery, out)

    # Standard output carries the result alone, whatever Ray or a learner prints.
    with (
        contextlib.redirect_stdout(sys.stderr),
        Runner(cluster, progress, delivery.report, announce) as runner,
    ):
        try:
            with progress:
                result = work(runner, path)
        except UnsavedResult as error:
            announce(error.result)
            raise
        announce(result)
        if saved := result.folder:
            _save_figures(result, saved, delivery)
            report = f" (open {REPORT})" if (saved / REPORT).exists() else ""
            where = sys.stderr if delivery.format == "json" else out
            print(f"\nSaved in {saved}{report}", file=where, flush=True)
    return _exit_status(result)


def _delivery(config: dict[str, Any]) -> Delivery:
    return Delivery.of({key: config[key] for key in Delivery.declared() if key in config})


def _show(result: Stored, delivery: Delivery, out: TextIO) -> None:
    view, as_json = view_of(record_of(result)), delivery.format == "json"
    print(
        files.json_text(result.to_dict()) if as_json else render(view) + "\n",
        end="",
        file=out,
        flush=True,
    )
    _show_notes(result["warnings"] if as_json else view.notes())


def _exit_status(result: Stored) -> int:
    statuses = {
        result["status"],
        *(row.get("status") for row in result.to_dict().get("summary", [])),
    }
    return 1 if FAILED in statuses else 3 if statuses & _NO_ANSWER else 0


def _save_figures(result: Stored, folder: Path, delivery: Delivery) -> None:
    if delivery.figures:
        from ssray.report.figures import save_figures  # with matplotlib

        save_figures(result, folder, delivery.figures)


def _show_notes(notes: list[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def _settings(config: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key.partition(".")[0] not in DELIVERY}


@contextlib.contextmanager
def _with_own_modules() -> Iterator[None]:
    """A `_target_` may name one. Ray is handed the whole path, so it must not grow by each call."""
    with contextlib.ExitStack() as stack:
        if (here := str(Path.cwd())) not in sys.path:
            sys.path.append(here)
            stack.callback(sys.path.remove, here)
        yield


@_with_own_modules()
def run_command(invocation: Invocation) -> int:
    composer = invocation.composer
    points = grid(invocation.axes)
    config = composer.config(invocation.values | points[0])
    if invocation.show_config:
        print(
            files.yaml_text(
                with_defaults(invocation.command, config)
                | ({"sweep": invocation.axes} if invocation.axes else {})
            ),
            end="",
        )
        return 0
    _delivery(config)  # checked before anything slow
    if invocation.axes or invocation.multirun:
        whole = _settings(composer.standalone(invocation.values, invocation.axes))
        if config.get("output") != composer.config(invocation.values | points[-1]).get("output"):
            raise InputError(
                "output depends on a swept key, but a sweep has one folder, with its points "
                "numbered inside it. Its summary.csv says which is which."
            )
        work: Run | Sweep = make_sweep(
            invocation.command,
            whole,
            points,
            lambda point: _settings(composer.config(invocation.values | point)),
        )
    else:
        work = make_run(invocation.command, _settings(config))
    if invocation.command == "analytic":
        for key in invocation.values:
            if key.partition(".")[0] == "cluster":
                invocation.pass_over(key)
    _show_notes(invocation.notes)
    return _carry_out(
        config,
        invocation.command,
        lambda runner, path: (
            runner.sweep(work, path) if isinstance(work, Sweep) else runner.run(work, path)
        ),
    )


@_with_own_modules()
def study_command(invocation: Invocation) -> int:
    if invocation.subject is None:
        raise InputError(
            f"Name a study: all, a YAML file, or one of {', '.join(preset_names('study'))}."
        )
    if invocation.axes:
        raise InputError("A study cannot be swept. Copy its YAML file and change the sweep in it.")
    config = invocation.composer.config(invocation.values)
    delivery = _delivery(config)
    names = preset_names("study") if invocation.subject == "all" else [invocation.subject]
    studies = [
        read_study(name, delivery.quick, config.get("seed", Settings.seed), invocation.config_dir)
        for name in names
    ]
    if invocation.show_config:
        print("---\n".join(files.yaml_text(study.definition) for study in studies), end="")
        return 0
    if "seed" in invocation.values and any(
        s.definition["settings"]["seed"] != s.seed for s in studies
    ):
        invocation.notes.append("seed has no effect: the study's file sets its own.")
    _show_notes(invocation.notes)
    work = partial(run_all, studies) if len(names) > 1 else partial(run_study, studies[0])
    return _carry_out(config, Path(invocation.subject).stem, work)


def report_command(invocation: Invocation) -> int:
    if invocation.subject is None:
        raise InputError("Name the run folder: ssray report DIR")
    delivery = _delivery(invocation.composer.values(invocation.values))
    result = load(location.resolve(invocation.subject))
    assert result.folder is not None
    invocation.notes += result.outdated
    _show_notes(invocation.notes)
    try:
        print(write_report(result, result.folder))
        _save_figures(result, result.folder, delivery)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise RunError(
            f"The files in {result.folder} are damaged or incomplete: {error!r}"
        ) from error
    return 0


def app_command(invocation: Invocation) -> int:
    config = invocation.composer.config(invocation.values)
    delivery, cluster = _delivery(config), make_cluster(config.get("cluster"))
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        raise InputError(
            "`ssray app` needs the extra ssray[app]. In ssray's folder, install it with: pip "
            "install "
            '".[app]"; or anywhere, with: pip install starlette uvicorn'
        )
    from ssray.app.serving import serve  # with Starlette

    _show_notes(invocation.notes)
    serve(delivery.port, delivery.open, cluster)
    return 0
