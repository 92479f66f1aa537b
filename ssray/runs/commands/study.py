"""Reading and checking a study's YAML file. docs/paper.md describes its keys."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ssray.base.errors import InputError
from ssray.runs.commands.sweep import Sweep, grid, make_sweep, with_values
from ssray.runs.settings import COMMANDS, Settings, keys_of
from ssray.settings import checks
from ssray.settings.presets import CONF, preset_names
from ssray.settings.yaml_files import read_yaml

_KEYS = ("title", "settings", "sweep", "steps", "columns", "table", "published", "panels", "quick")
_QUICK: dict[str, dict[str, Any]] = {
    "size": {"precision": 0.08, "replicates": 300},
    "evaluate": {"replicates": 200},
    "resample": {"precision": 0.08, "replicates": 30},
}
_STAND_IN_N = 100  # for checking a step whose n an earlier step will find


@dataclass
class Study:
    name: str
    definition: dict[str, Any]  # self-contained: a study file that reruns it
    quick: bool
    seed: int

    @property
    def points(self) -> list[dict[str, Any]]:
        return grid(self.definition["sweep"])

    @property
    def unused_settings(self) -> list[str]:
        used = {
            key for step in self.definition["steps"].values() for key in keys_of(step["command"])
        }
        return [
            k for k in self.definition["settings"] if k.partition(".")[0] not in {*used, "seed"}
        ]

    def sweep(self, step: str, find_n: Callable[[int, str], Any]) -> Sweep:
        """`find_n(point, path)` looks up a step's `n_from`."""
        settings = dict(self.definition["steps"][step])
        command, source = settings.pop("command"), settings.pop("n_from", None)
        shared = {
            k: v
            for k, v in self.definition["settings"].items()
            if k.partition(".")[0] in keys_of(command)
        }
        config, points = with_values({}, shared | settings), self.points

        def configure(point: dict[str, Any]) -> dict[str, Any]:
            found = {"n": find_n(points.index(point), source)} if source else {}
            return with_values(config, point | found)

        try:
            return make_sweep(
                command, config | {"sweep": self.definition["sweep"]}, points, configure
            )
        except InputError as error:
            raise InputError(f"Study {self.name}, step {step}: {error}") from error


def read_study(name: str, quick: bool, seed: Any, config_dir: Path | None = None) -> Study:
    own = [
        Path(name).expanduser(),
        *([config_dir / "study" / f"{name}.yaml"] if config_dir else []),
    ]
    path = next((candidate for candidate in own if candidate.is_file()), None)
    path = path or CONF / "study" / f"{checks.choice('study', name, preset_names('study'))}.yaml"
    seed = Settings.declared()["seed"].kind.check("seed", seed)
    try:
        definition = _completed(read_yaml(path), path, quick, seed)
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from error
    study = Study(path.stem, definition, quick, seed)
    for step in definition["steps"]:
        study.sweep(step, lambda point, source: _STAND_IN_N)
    return study


def _completed(content: dict[str, Any], path: Path, quick: bool, seed: int) -> dict[str, Any]:
    checks.known_keys("study", content, _KEYS, "a study")
    definition = {
        key: checks.given(key, content.get(key))
        for key in ("settings", "sweep", "steps", "columns")
    }
    definition["settings"].setdefault("seed", seed)
    for key in definition["settings"]:
        checks.choice(
            "settings",
            key.partition(".")[0],
            dict.fromkeys(k for command in COMMANDS for k in keys_of(command)),
        )
    if quick:
        definition["sweep"] |= checks.given("quick", content.get("quick"))
    if not definition["steps"] or not definition["columns"]:
        raise InputError("a study needs `steps` and `columns`.")
    done: list[str] = []
    for name, step in definition["steps"].items():
        if not str(name).isidentifier():
            raise InputError(f"the step {name!r} names a folder: use letters, digits and _.")
        step = checks.given(f"steps.{name}", step)
        command = checks.choice(f"steps.{name}.command", step.get("command"), COMMANDS)
        if "n_from" in step:
            checks.choice(f"steps.{name}.n_from", str(step["n_from"]).partition(".")[0], done)
        definition["steps"][name] = step | (_QUICK.get(command, {}) if quick else {})
        done.append(name)
    _check_columns(definition["columns"], done)
    known = [*definition["sweep"], *definition["columns"]]
    table = [
        checks.choice("table", name, definition["columns"])
        for name in content.get("table") or definition["columns"]
    ]
    published = _published(content.get("published"), path)
    known += [f"{name}_paper" for name in definition["columns"]]
    panels = [_checked_panel(panel, known, done) for panel in content.get("panels") or []]
    title = str(content.get("title", path.stem))
    return {"title": title, **definition, "table": table, "published": published, "panels": panels}


def _check_columns(columns: Mapping[str, Any], steps: list[str]) -> None:
    earlier: list[str] = []
    for name, source in columns.items():
        if isinstance(source, Mapping) and list(source) == ["ratio"] and len(source["ratio"]) == 2:
            for part in source["ratio"]:
                checks.choice(f"columns.{name}.ratio", part, earlier)
        else:
            step = (
                source.get("pavlou_sd")
                if isinstance(source, Mapping)
                else str(source).partition(".")[0]
            )
            checks.choice(f"columns.{name}: step", step, steps)
        earlier.append(name)


def _checked_panel(value: Any, columns: list[str], steps: list[str]) -> dict[str, Any]:
    panel = checks.given("panels", value)
    if "series" not in panel:
        checks.choice("panels.step", panel.get("step"), steps)
        if not {"density", "chart"} & set(panel):
            raise InputError("a panel needs `series`, `density` or `chart`.")
        return panel
    series = [checks.given("panels.series", item) for item in panel["series"]]
    ends = [
        item.get(end)
        for item in series
        for end in ("y", "lower", "upper")
        if end == "y" or end in item
    ]
    for column in (panel.get("x"), *panel.get("by", []), *panel.get("split", []), *ends):
        checks.choice("panels: column", column, columns)
    return {"y": series[0]["y"], **panel}


def _published(source: Any, path: Path) -> list[dict[str, Any]]:
    """Rows in the file itself, or the name of a CSV file beside it or among ours."""
    if not isinstance(source, str):
        return [checks.given("published", row) for row in source or []]
    found = [
        folder / source for folder in (path.parent, CONF / "study") if (folder / source).is_file()
    ]
    if not found:
        raise InputError(f"published: {source} does not exist.")
    lines = [
        line
        for line in found[0].read_text(encoding="utf-8-sig").splitlines()
        if not line.startswith("#")
    ]
    try:
        return [
            {k: float(v) if "." in v else int(v) for k, v in row.items() if v}
            for row in csv.DictReader(lines)
        ]
    except (ValueError, TypeError) as error:
        raise InputError(
            f"published: {source} must be comma-separated numbers ({error})."
        ) from error
