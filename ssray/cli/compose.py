"""From a request's values to a config: Hydra composes the groups, and the values go on top."""

import copy
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ssray import checks
from ssray.cli.keys import applies
from ssray.cli.overrides import GROUPS
from ssray.errors import InputError
from ssray.measures.criterion import SLOPE_DEFAULTS
from ssray.runs.presets import CONF, preset_names
from ssray.runs.sweep import with_values
from ssray.yaml_files import read_yaml


@cache
def _composed(choices: tuple[tuple[str, str], ...]) -> dict[str, Any]:
    """Once for each choice of groups: composing costs more than many a sweep's point."""
    with initialize_config_dir(str(CONF), version_base="1.3"):
        config = compose("config", [f"{group}={name}" for group, name in choices])
    plain: Any = OmegaConf.to_container(config)
    return dict(plain)


class Composer:
    def __init__(self, command: str, config_dir: Path | None) -> None:
        self._command = command
        self._own = {
            (group, path.stem): path
            for group in GROUPS
            for path in (sorted((config_dir / group).glob("*.y*ml")) if config_dir else [])
        }

    def _group(self, group: str, choice: Any) -> Any:
        """One choice in a group: a name, a mapping, or a list of those."""
        if isinstance(choice, list):
            return [self._group(group, item) for item in choice]
        if choice is None or isinstance(choice, Mapping):
            return choice
        own = [name for owner, name in self._own if owner == group]
        checks.choice(group, choice, dict.fromkeys([*preset_names(group), *own]))
        if choice not in own:
            return copy.deepcopy(_composed(((group, choice),))[group])
        content = read_yaml(self._own[group, choice])
        base: dict[str, Any] = {}
        for parent in content.pop("defaults", None) or []:
            if parent != "_self_":
                checks.choice(f"{self._own[group, choice]}: defaults", parent, preset_names(group))
                base |= _composed(((group, parent),))[group]
        return base | content

    def standalone(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """With the user's own presets written out, so that the values need no --config-dir."""

        def written(key: str, value: Any) -> Any:
            if isinstance(value, list):
                return [written(key, item) for item in value]
            own = isinstance(value, str) and (key, value) in self._own
            return self._group(key, value) if own else value

        return {key: written(key, value) for key, value in values.items()}

    def config(self, values: Mapping[str, Any]) -> dict[str, Any]:
        config = copy.deepcopy(_composed(()))
        if self._command == "resample" and "method" not in values:
            from ssray.runs.resample import COMPARED

            values = {"method": list(COMPARED), **values}
        for group in set(GROUPS) & set(values):
            config[group] = self._group(group, values[group])
        details = {key: value for key, value in values.items() if key not in GROUPS}
        config = with_values(config, details)
        _share_method_keys(config, details)
        _drop_slope_defaults(config, details)
        config = {key: value for key, value in config.items() if applies(self._command, key)}
        return _interpolated(config)


def _share_method_keys(config: dict[str, Any], details: Mapping[str, Any]) -> None:
    """In a list of methods, a key goes to those that have it."""
    if not isinstance(config["method"], list):
        return
    from ssray.fitting.registry import keys_of_method

    for key in {key.split(".")[1] for key in details if key.startswith("method.")}:
        lacking = [
            method for method in config["method"] if key not in keys_of_method(method.get("name"))
        ]
        if len(lacking) < len(config["method"]):
            for method in lacking:
                del method[key]


def _drop_slope_defaults(config: dict[str, Any], details: Mapping[str, Any]) -> None:
    """The presets' bounds and target are the slope's, and would be nonsense for another measure."""
    criteria = config["criterion"]
    for criterion in criteria if isinstance(criteria, list) else [criteria or {}]:
        if {"criterion.measure", "criterion.within"} & set(details) and (
            criterion.get("measure") != "slope" or criterion.get("within") is not None
        ):
            for key, default in SLOPE_DEFAULTS.items():
                if f"criterion.{key}" not in details and criterion.get(key) == default:
                    criterion[key] = None


def _interpolated(config: dict[str, Any]) -> dict[str, Any]:
    """Resolve ${...}, except in the names of files and columns."""
    settings = {key: value for key, value in config.items() if key not in ("data", "output")}
    if "${" not in repr(settings):
        return config
    try:
        resolved: Any = OmegaConf.to_container(OmegaConf.create(settings), resolve=True)
    except OmegaConfBaseException as error:
        raise InputError(f"The config cannot be resolved: {str(error).splitlines()[0]}") from error
    return config | dict(resolved)
