"""The YAML files that a config can draw on: the user's file and folders, and then our presets."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ssray.base.errors import InputError
from ssray.settings import checks
from ssray.settings.presets import CONF
from ssray.settings.yaml_files import read_text, read_yaml

GROUPS = ("scenario", "method", "criterion", "cluster")
PRIMARY = "ssray-primary"  # the name of the file that was given with --config
_SUFFIXES = (".yaml", ".yml")


def about_hydra(key: str) -> str:
    """Our way of doing what a key of Hydra's own would."""
    if "launcher" in key:
        return "Ray runs the points of a sweep side by side: see cluster and cluster.cpus."
    if "sweeper" in key:
        return "-m runs every combination of the values, and `ssray size` does its own search."
    return "ssray keeps its own run folder and log: see output."


class Library:
    def __init__(self, primary: Path | None, folders: Sequence[Path]) -> None:
        self.primary, self.folders = primary, list(folders)
        self._read: dict[Path, dict[str, Any]] = {}
        self.passed_over: dict[str, None] = {}  # groups of Hydra's own

    def find(self, name: str, included_by: Path | None = None) -> Path | None:
        """A user's preset that includes its own name builds on ours."""
        if name == PRIMARY:
            return self.primary
        stem = re.sub(r"\.ya?ml$", "", name)
        paths = (folder / f"{stem}{end}" for folder in [*self.folders, CONF] for end in _SUFFIXES)
        found = [
            path
            for path in paths
            if path.is_file() and not (self.primary and path.samefile(self.primary))
        ]
        if found and found[0] == included_by and found[-1].is_relative_to(CONF):
            return found[-1]
        return next(iter(found), None)

    def is_own_group(self, key: str) -> bool:
        return bool(re.fullmatch(r"[\w/-]+", key)) and any((f / key).is_dir() for f in self.folders)

    def names(self, group: str) -> Sequence[str]:
        paths = (path for folder in [CONF, *self.folders] for path in (folder / group).glob("*"))
        return sorted({path.stem for path in paths if path.suffix in _SUFFIXES})

    def header(self, path: Path) -> str | None:
        found = re.search(r"\A(?:\s*#.*\n)*?\s*#\s*@package +(\S+)", read_text(path))
        return found[1] if found else None

    def read(self, path: Path) -> tuple[list[Any], dict[str, Any]]:
        """Its defaults list, and the rest."""
        if path not in self._read:
            self._read[path] = read_yaml(path)
        content = dict(self._read[path])
        lines = checks.as_list(content.pop("defaults", None) or [])
        return [line for line in lines if not self._is_hydras(line)], content

    def _is_hydras(self, line: Any) -> bool:
        if not isinstance(line, Mapping):
            return False
        group = str(next(iter(line), "")).split(" ")[-1].lstrip("/")
        if not group.startswith("hydra/"):
            return False
        if group in ("hydra/launcher", "hydra/sweeper") and "basic" not in line.values():
            raise InputError(f"{group} is not supported. {about_hydra(group)}")
        self.passed_over[group] = None
        return True

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.primary}: {problem}" if self.primary else problem)

    def missing(self, name: str) -> InputError:
        group, _, own = name.rpartition("/")
        if group and self.names(group):
            checks.choice(group, own, self.names(group))
        return self.error(f"the defaults entry {name} names no YAML file.")
