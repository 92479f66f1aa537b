"""Hydra works out which YAML files make up a config, in what order and under which keys.

It is shown each file's defaults list and package alone. The files are read by `read_yaml`, which
takes them as people save them, and their values may be text that Hydra would try to resolve.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hydra import version
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.defaults_list import create_defaults_list
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ssray.base.errors import InputError
from ssray.settings import checks
from ssray.settings.presets import CONF
from ssray.settings.yaml_files import read_text, read_yaml

GROUPS = ("scenario", "method", "criterion", "cluster")
_ROOT, _PRIMARY, _BASE = "ssray-root", "ssray-primary", "config"
_OURS = "-ssray"  # after a name: our preset, even if the user has one of that name
_SUFFIXES = (".yaml", ".yml")


class Layer(NamedTuple):
    name: str  # as Hydra knows it, such as scenario/paper
    package: str  # the key that its content goes under; empty for the top
    path: Path
    content: dict[str, Any]

    @property
    def ours(self) -> bool:
        return self.path.is_relative_to(CONF)


def about_hydra(key: str) -> str:
    """Our way of doing what a key of Hydra's own would."""
    if "launcher" in key:
        return "Ray runs the points of a sweep side by side: see cluster and cluster.cpus."
    if "sweeper" in key:
        return "-m runs every combination of the values, and `ssray size` does its own search."
    return "ssray keeps its own run folder and log: see output."


class Library(ConfigSource):
    """The user's file and folders, then our presets."""

    def __init__(self, primary: Path | None, folders: Sequence[Path]) -> None:
        super().__init__("ssray", "ssray://")
        self._primary, self.folders = primary, list(folders)
        self._made: dict[str, list[Any]] = {}  # defaults lists that are in no file
        self._read: dict[Path, dict[str, Any]] = {}
        self.passed_over: dict[str, None] = {}  # groups of Hydra's own

    @staticmethod
    def scheme() -> str:
        return "ssray"

    def available(self) -> bool:
        return True

    def _path(self, name: str) -> Path | None:
        if name == _PRIMARY:
            return self._primary
        folders = [*self.folders, CONF]
        if name.endswith(_OURS):
            name, folders = name.removesuffix(_OURS), [CONF]
        stem = re.sub(r"\.ya?ml$", "", name)
        paths = (folder / f"{stem}{suffix}" for folder in folders for suffix in _SUFFIXES)
        found = (path for path in paths if path.is_file())
        return next((p for p in found if not (self._primary and p.samefile(self._primary))), None)

    def is_config(self, config_path: str) -> bool:
        return config_path in self._made or self._path(config_path) is not None

    def is_group(self, config_path: str) -> bool:
        return any((folder / config_path).is_dir() for folder in [*self.folders, CONF])

    def is_own_group(self, key: str) -> bool:
        return bool(re.fullmatch(r"[\w/-]+", key)) and any((f / key).is_dir() for f in self.folders)

    def names(self, group: str) -> Sequence[str]:
        paths = (path for folder in [CONF, *self.folders] for path in (folder / group).glob("*"))
        return sorted({path.stem for path in paths if path.suffix in _SUFFIXES})

    def content(self, path: Path) -> dict[str, Any]:
        if path not in self._read:
            self._read[path] = read_yaml(path)
        return self._read[path]

    def load_config(self, config_path: str) -> ConfigResult:
        path, header = self._path(config_path), {"package": None}
        defaults: Any = self._made.get(config_path, [])
        if path is not None:
            stated = self.content(path).get("defaults") or []
            defaults = [
                e for e in (stated if isinstance(stated, list) else [stated]) if self._kept(e)
            ]
            if (CONF / f"{config_path}.yaml").is_file():
                defaults = [f"{e}{_OURS}" if e == path.stem else e for e in defaults]
            found = re.search(r"\A(?:\s*#.*\n)*?\s*#\s*@package +(\S+)", read_text(path))
            header = {"package": found and found[1]}  # type: ignore[dict-item]
        config = OmegaConf.create({"defaults": defaults} if defaults else {})
        return ConfigResult(self.provider, self.path, config, dict(header))

    def _kept(self, entry: Any) -> bool:
        group = (
            str(next(iter(entry), "")).split(" ")[-1].lstrip("/")
            if isinstance(entry, Mapping)
            else ""
        )
        if not group.startswith("hydra/"):
            return True
        if group in ("hydra/launcher", "hydra/sweeper") and "basic" not in entry.values():
            raise InputError(f"{group} is not supported. {about_hydra(group)}")
        self.passed_over[group] = None
        return False

    def layers(
        self, choices: Mapping[str, str | None], with_primary: bool = True
    ) -> Sequence[Layer]:
        """Later ones win. `choices` replace what the files choose, or else come after them."""
        start = [_PRIMARY] if self._primary and with_primary else []
        self._made = {_ROOT: start, _BASE: []}
        overrides = {
            group: f"~{group}" if name is None else f"{group}='{name}'"
            for group, name in choices.items()
        }
        while True:
            try:
                return self._composed(list(overrides.values()))
            except (HydraException, OmegaConfBaseException, ValueError, RecursionError) as error:
                found = re.search(r"Could not (override|delete) '([^'@]+)", str(error))
                if isinstance(error, InputError):
                    raise
                if not found or not self._make_room(found[2], overrides):
                    raise InputError(self._explained(error)) from error

    def _make_room(self, group: str, overrides: dict[str, str]) -> bool:
        """For an override of a group that no file has chosen. False if there is no way left."""
        if overrides.get(group, "+").startswith("~"):
            del overrides[group]
            return True
        if not overrides.get(group, "+").startswith("+"):
            overrides[group] = f"+{overrides[group]}"
            return True
        for name in (_BASE, _ROOT) if group in GROUPS else ():
            if {group: None} not in self._made[name]:
                self._made[name].insert(0, {group: None})
                return True
        return False

    def _composed(self, overrides: Sequence[str]) -> Sequence[Layer]:
        version.setbase("1.3")
        repository = ConfigRepository.__new__(ConfigRepository)
        repository.sources = [self]
        parsed = OverridesParser.create().parse_overrides([*overrides]) if overrides else []
        layers = []
        for default in create_defaults_list(repository, _ROOT, parsed, False, False).defaults:
            if path := self._path(name := default.config_path or ""):
                content = {k: v for k, v in self.content(path).items() if k != "defaults"}
                layers.append(Layer(name, default.package or "", path, content))
        return layers

    def _explained(self, error: Exception) -> str:
        where = f"{self._primary}: " if self._primary else ""
        if isinstance(error, RecursionError):
            return f"{where}some files include each other, through their defaults lists."
        if isinstance(error, MissingConfigException) and error.missing_cfg_file:
            group, _, name = error.missing_cfg_file.rpartition("/")
            if group and self.is_group(group):
                checks.choice(group, name, self.names(group))
            return f"{where}the defaults entry {error.missing_cfg_file} names no YAML file."
        first = str(error).strip().splitlines()[0].replace(_PRIMARY, str(self._primary))
        return f"Hydra cannot compose the config: {first}"

    def list(self, config_path: str, results_filter: ObjectType | None) -> Any:
        return self.names(config_path)
