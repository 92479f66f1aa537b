"""To a config from our defaults, the user's files and presets, and then what was typed."""

import contextlib
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from ssray.api.keys import all_keys, applies
from ssray.base.errors import InputError
from ssray.cli.layers import Layer, layers
from ssray.cli.library import GROUPS, Library
from ssray.cli.overrides import by_column, check_key, kind_of
from ssray.measures.criterion import Criterion
from ssray.runs.commands.sweep import with_values
from ssray.runs.settings import OWN_DEFAULTS
from ssray.settings import checks
from ssray.settings.presets import preset

Values = dict[str, Any]  # by dotted key; a group's own key holds the name of one of our presets
_IN_PLACE_OF_C = ("scenario.r2", "scenario.nagelkerke")  # listed only where they are given


def flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in content.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and key != "method.estimator" and kind_of(key) != "columns":
            yield from flattened(value, f"{key}.")
        else:
            yield (key.removesuffix(".name") if prefix[:-1] in GROUPS else key), value


def _stated_in(layer: Layer) -> Values:
    """One of our presets stays a name, so that a run's config can give that."""
    if layer.ours and layer.package in GROUPS:
        return {layer.package: layer.path.stem}
    values = dict(flattened(layer.content, f"{layer.package}." if layer.package else ""))
    for key in values:
        try:
            if key.partition(".")[0] not in ("hydra", "sweep"):
                check_key(key)
        except InputError as error:
            raise InputError(f"{layer.path}: {error}", key=error.key) from error
    return values


def _on_top(values: Values, layer: Layer, stated: Values) -> Values:
    replaced = {*stated, *(f"{layer.package}.{key}" for key in layer.content if layer.ours)}
    return {key: value for key, value in values.items() if key not in replaced} | stated


class Composer:
    def __init__(self, command: str, library: Library) -> None:
        self._command, self.library = command, library
        self._stated: dict[str, Values] = {}
        self.set_aside: dict[str, None] = {}  # a file's keys, of a group that was chosen afresh

    def is_choice(self, key: str) -> bool:
        return key in GROUPS or (
            not applies("size", key) and key != "study" and self.library.is_own_group(key)
        )

    def from_files(self, typed: Mapping[str, Any]) -> Values:
        """What the user's file says, with the presets that were chosen on top of it."""
        choices = {key: value for key, value in typed.items() if self.is_choice(key)}
        if repr(choices) not in self._stated:
            self._stated[repr(choices)] = self._compose(choices)
        return dict(self._stated[repr(choices)])

    def _compose(self, choices: Mapping[str, Any]) -> Values:
        names = {group: name if isinstance(name, str) else None for group, name in choices.items()}
        for group, name in names.items():
            if name is not None or (group not in GROUPS and choices[group] is not None):
                checks.choice(group, choices[group], self.library.names(group))
        values: Values = {}
        for layer in layers(self.library, names):
            others = [group for group in GROUPS if not layer.name.startswith(f"{group}/")]
            stated = _stated_in(layer)
            for key in list(stated):
                if (group := key.partition(".")[0]) in others and group in choices:
                    del stated[key]
                    self.set_aside |= {key: None} if "." in key else {}
            values = _on_top(values, layer, stated)
            for group in others:
                if isinstance(name := stated.get(group), str):  # as `scenario: ward`
                    values = self._with_preset(values, group, name, stated)
        return values | {g: v for g, v in choices.items() if g in GROUPS and not isinstance(v, str)}

    def _preset(self, group: str, name: str) -> Values:
        checks.choice(group, name, self.library.names(group))
        values: Values = {}
        for layer in layers(self.library, {group: name}, with_primary=False):
            values = _on_top(values, layer, _stated_in(layer))
        return values

    def _with_preset(self, values: Values, group: str, name: str, keeping: Values) -> Values:
        chosen = {
            k: v for k, v in self._preset(group, name).items() if k == group or k not in keeping
        }
        return {key: value for key, value in values.items() if key != group} | chosen

    def _group(self, group: str, choice: Any, own: bool = False) -> Any:
        """A name, a mapping, or a list of those, as mappings. `own` allows the user's presets."""
        if isinstance(choice, list):
            return [self._group(group, item, own=True) for item in choice]
        if choice is None or isinstance(choice, Mapping):
            return choice
        if not own:
            return preset(group, choice)
        values = self._preset(group, choice)
        if any(key.partition(".")[0] != group for key in values):
            raise InputError(
                f"{group}={choice} also sets keys outside {group}, so it cannot be in a list."
            )
        return self._grouped({group: {}}, values)[group]

    def _grouped(self, config: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
        for group in set(GROUPS) & set(values):
            config[group] = self._group(group, values[group])
        details = {key: value for key, value in values.items() if key not in GROUPS}
        for key in list(details):
            if found := by_column(key):  # a column's name may have dots of its own
                earlier = checks.mapping_of(found[0], details.get(found[0]))
                details[found[0]] = earlier | {found[1]: details.pop(key)}
        config = with_values(config, details)
        _share_method_keys(config, details)
        return config

    def values(self, typed: Mapping[str, Any]) -> Values:
        details = {key: value for key, value in typed.items() if not self.is_choice(key)}
        values = self.from_files(typed) | details
        return {key: value for key, value in values.items() if applies(self._command, key)}

    def standalone(self, typed: Mapping[str, Any], axes: Mapping[str, list[Any]]) -> dict[str, Any]:
        """A sweep's settings, with the user's own presets written out where they can be."""

        def written(key: str, value: Any) -> Any:
            if isinstance(value, list):
                return [written(key, item) for item in value]
            own = (
                key in GROUPS
                and isinstance(value, str)
                and self._preset(key, value) != {key: value}
            )
            return self._group(key, value, own=True) if own else value

        def outside(key: str, name: Any) -> bool:
            named = self.is_choice(key) and isinstance(name, str)
            return named and any(k.partition(".")[0] != key for k in self._preset(key, name))

        swept = {key: None for key in axes if self.is_choice(key)}
        values = {k: v for k, v in self.values({**typed, **swept}).items() if k not in axes}
        if any(outside(key, name) for key, names in axes.items() for name in names):
            folders = [folder.resolve().as_uri() for folder in self.library.folders]
            return values | {"sweep": dict(axes), "hydra": {"searchpath": folders}}
        stated = {k: written(k, v) if isinstance(v, list) else v for k, v in values.items()}
        return stated | {"sweep": {key: written(key, names) for key, names in axes.items()}}

    def config(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        values = self.values(typed)
        if applies(self._command, "method"):
            values = {"method": OWN_DEFAULTS.get(self._command, {}).get("method", "mle"), **values}
        config = self._grouped({}, values)
        return (
            _interpolated(with_defaults(self._command, config)) if "${" in repr(config) else config
        )


def _share_method_keys(config: dict[str, Any], details: Mapping[str, Any]) -> None:
    """In a list of methods, a key goes to those that have it."""
    if not isinstance(config.get("method"), list):
        return
    from ssray.analysis.analysis import keys_for
    from ssray.analysis.methods.registry import METHODS  # with Numba

    for key in {key.split(".")[1] for key in details if key.startswith("method.")}:
        lacking = [
            method
            for method in config["method"]
            if key not in keys_for(checks.choice("method", method.get("name"), METHODS))
        ]
        if len(lacking) < len(config["method"]):
            for method in lacking:
                del method[key]


def with_defaults(command: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """For people to read, and for ${...} to refer to. A run applies the defaults itself."""
    from ssray.analysis.methods.registry import METHODS  # with Numba

    def filled(group: str, values: Any) -> Any:
        if isinstance(values, list):
            return [filled(group, item) for item in values]
        kind = METHODS.get(values.get("name")) if group == "method" else None
        if group == "criterion":
            with contextlib.suppress(InputError):
                return Criterion.of(values).config()
        return (
            {"name": None, **{k: one.default for k, one in kind.declared().items()}, **values}
            if kind
            else values
        )

    whole: dict[str, Any] = {}
    for name, one in all_keys(of_methods=False).items():
        group, _, rest = name.partition(".")
        if applies(command, name) and rest and (one.usual or group == "individual"):
            if command in (one.commands or ()) and name not in _IN_PLACE_OF_C:
                whole.setdefault(group, {})[rest] = one.default
        elif applies(command, name) and not rest and group != "scenario":
            own = OWN_DEFAULTS.get(command, {}).get(name, one.default)
            whole[name] = {"name": own} if group in GROUPS else own
    for name, value in config.items():
        whole[name] = (
            whole[name] | value
            if isinstance(value, dict) and isinstance(whole.get(name), dict)
            else value
        )
    return {k: filled(k, v) if k in GROUPS and v else v for k, v in whole.items()}


@cache
def _started() -> datetime:
    return datetime.now()


def _interpolated(config: dict[str, Any]) -> dict[str, Any]:
    """Resolve ${...}, except in the names of columns, and of files that exist."""
    data = dict(config.get("data") or {})
    path = data.get("path")
    live = {"path": path} if isinstance(path, str) and not Path(path).expanduser().exists() else {}
    settings = config | {"data": live}
    if "${" not in repr(settings):
        return config
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    OmegaConf.register_new_resolver("now", _started().strftime, replace=True)
    settings["data"] = {k: v for k, v in data.items() if "${" not in repr(v)} | live
    try:
        resolved: Any = OmegaConf.to_container(OmegaConf.create(settings), resolve=True)
    except (OmegaConfBaseException, RecursionError) as error:
        hint = ""
        if "hydra" in str(error).lower():
            hint = " Of Hydra's own values only ${now:...} exists here."
        raise InputError(
            f"The config cannot be resolved: {str(error).splitlines()[0]}.{hint} For the text "
            "itself, write \\${."
        ) from error
    return {key: data | resolved[key] if key == "data" else resolved[key] for key in config}
