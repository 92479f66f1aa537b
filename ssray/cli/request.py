"""What the user typed, with any config file, as plain values and sweep axes by dotted key."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ssray import checks
from ssray.cli.keys import DELIVERY, applies
from ssray.cli.overrides import GROUPS, check_key, parse_override
from ssray.errors import InputError
from ssray.yaml_files import read_yaml

_OPTIONS = {
    "--config": "file",
    "--config-name": "name",
    "-cn": "name",
    "--config-dir": "folder",
    "-cd": "folder",
    "--config-path": "folder",
    "-cp": "folder",
    "--cfg": "cfg",
    "-c": "cfg",
}
_SWITCHES = ("-m", "--multirun", "--resolve")


@dataclass
class Request:
    command: str
    subject: str | None = None  # the study's name, or the report's folder
    values: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, list[Any]] = field(default_factory=dict)
    multirun: bool = False
    config_dir: Path | None = None
    show_config: bool = False
    notes: list[str] = field(default_factory=list)

    def set(self, key: str, values: list[Any], swept: bool) -> None:
        self.values.pop(key, None)
        self.axes.pop(key, None)
        if not swept:
            self.values[key] = values[0]
        elif key.partition(".")[0] in (*DELIVERY, "quick"):
            raise InputError(f"{key} cannot be swept: all the points share it.")
        else:
            self.axes[key] = values

    def pass_over(self, key: str) -> None:
        self.notes.append(f"{key} has no effect on `ssray {self.command}`.")


def parse_request(command: str, arguments: list[str]) -> Request:
    request, options, overrides = Request(command), {}, []
    words = iter(arguments)
    for word in words:
        name, equals, attached = word.partition("=")
        if name in _OPTIONS:
            options[_OPTIONS[name]] = attached if equals else next(words, "")
            if not options[_OPTIONS[name]]:
                raise InputError(f"{name} needs a value.")
        elif word in _SWITCHES:
            request.multirun = request.multirun or word != "--resolve"
        elif word.startswith("-"):
            key = name.lstrip("-").replace("-", "_")
            hint = checks.nearest(name, [*_OPTIONS, *_SWITCHES]) if "." not in name else ""
            raise InputError(
                f"{name} is not an option.{hint} Settings have no dashes: {key}=VALUE."
            )
        elif (
            command in ("study", "report")
            and not request.subject
            and (not equals or Path(word).exists())
        ):
            request.subject = word
        else:
            overrides.append(word)
    request.show_config = "cfg" in options
    if "folder" in options:
        request.config_dir = Path(options["folder"]).expanduser()
        if not request.config_dir.is_dir():
            raise InputError(f"--config-dir {options['folder']} is not a folder.")
    if path := _config_file(options, request.config_dir):
        _add_file(request, path)
    _add_overrides(request, overrides)
    return request


def _config_file(options: dict[str, str], folder: Path | None) -> Path | None:
    if "file" in options:
        path = Path(options["file"]).expanduser()
        return path / "config.yaml" if path.is_dir() else path
    name = options.get("name", "config")
    path = (folder or Path()) / (name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
    return path if "name" in options or (folder and path.exists()) else None


def _add_overrides(request: Request, overrides: list[str]) -> None:
    parsed = [parse_override(override, request.multirun) for override in overrides]
    for group in {key for key, _, _ in parsed} & set(GROUPS):
        # Choosing a group afresh sets aside what a file said of it.
        for store in (request.values, request.axes):
            for key in [key for key in store if key.startswith(f"{group}.")]:
                del store[key]
    for key in {key for key, count in Counter(key for key, _, _ in parsed).items() if count > 1}:
        request.notes.append(f"{key} is given more than once: only the last has an effect.")
    for key, values, swept in parsed:
        if applies(request.command, key):
            request.set(key, values, swept)
        elif key == "n":
            raise InputError(
                f"n does not apply to `ssray {request.command}`. To judge a given n, use `ssray "
                "evaluate`."
            )
        elif key == "method" and request.command == "analytic" and values != ["mle"]:
            raise InputError("The formulas are for method=mle. `ssray size` simulates any other.")
        elif request.command in ("study", "report"):
            raise InputError(f"{key} is not a key of `ssray {request.command}`. See its --help.")
        else:
            request.pass_over(key)


def _add_file(request: Request, path: Path) -> None:
    """Its keys for other commands only get a note, so that one file can serve several."""
    content = read_yaml(path)
    try:
        hydra = checks.given("hydra", content.pop("hydra", None))
        axes = checks.given("sweep", content.pop("sweep", None))
        axes |= checks.given(
            "hydra.sweeper.params",
            checks.given("hydra.sweeper", hydra.get("sweeper")).get("params"),
        )
        for key, value in [*_choices(content.pop("defaults", None) or []), *_flattened(content)]:
            check_key(key)
            if applies(request.command, key):
                request.set(key, [value], swept=False)
            elif value is not None:
                request.pass_over(key)
        for key, values in _flattened(axes):
            if not isinstance(values, list):
                key, values, _ = parse_override(f"{key}={checks.show(values)}", multirun=True)
            check_key(key)
            if applies(request.command, key):
                request.set(key, values, swept=True)
            else:
                request.pass_over(key)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _choices(defaults: Any) -> Iterator[tuple[str, Any]]:
    """The groups that a Hydra defaults list chooses."""
    for entry in defaults if isinstance(defaults, list) else [defaults]:
        if isinstance(entry, Mapping):
            yield from ((str(group).split()[-1].lstrip("/"), name) for group, name in entry.items())
        elif entry not in ("_self_", "config", "/config"):
            raise InputError(
                f"the defaults entry {entry} is not supported: choose groups, as `- method: lsf`."
            )


def _flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in content.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and key != "method.estimator":
            yield from _flattened(value, f"{key}.")
        else:
            yield (key.removesuffix(".name") if prefix[:-1] in GROUPS else key), value
