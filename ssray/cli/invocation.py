"""What the user typed, as values and sweep axes by dotted key, and the files that it names."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

from ssray.api.keys import DELIVERY, applies
from ssray.base.errors import InputError
from ssray.cli.compose import Composer, flattened
from ssray.cli.library import GROUPS, Library, about_hydra
from ssray.cli.overrides import check_key, parse_override, split_override
from ssray.runs.settings import PLAIN_GROUPS, no_n
from ssray.settings import checks
from ssray.settings.yaml_files import read_yaml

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
_FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir")
_SWEPT = ("sweep.", "hydra.sweeper.params.")


@dataclass
class Invocation:
    command: str
    composer: Composer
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
        elif key.partition(".")[0] in (*DELIVERY, "hydra"):
            raise InputError(f"{key} cannot be swept: all the points share it.")
        else:
            self.axes[key] = values

    def takes(self, key: str) -> bool:
        return applies(self.command, key) or (key not in GROUPS and self.composer.is_choice(key))

    def pass_over(self, key: str) -> None:
        self.notes.append(f"{key} has no effect on `ssray {self.command}`.")

    def parsed(self, argument: str, multirun: bool) -> tuple[str, list[Any], bool]:
        key, text = split_override(argument)
        if not (key.startswith(("hydra.", "hydra/")) or self.composer.is_choice(key)):
            check_key(key)
        return key, *parse_override(key, text, multirun, self.composer.library.names)


def parse_invocation(command: str, arguments: list[str]) -> Invocation:
    options, overrides, subject, multirun = {}, [], None, False
    words = iter(arguments)
    for word in words:
        name, equals, attached = word.partition("=")
        if name in _OPTIONS:
            options[_OPTIONS[name]] = attached if equals else next(words, "")
            if not options[_OPTIONS[name]]:
                raise InputError(f"{name} needs a value.")
        elif word in _SWITCHES or word.lower() == "hydra.mode=multirun":
            multirun = multirun or word != "--resolve"
        elif word.startswith("-"):
            key = name.lstrip("-").replace("-", "_")
            hint = checks.nearest(name, [*_OPTIONS, *_SWITCHES]) if "." not in name else ""
            raise InputError(
                f"{name} is not an option.{hint} Settings have no dashes: {key}=VALUE."
            )
        elif command in ("study", "report") and not subject and (not equals or Path(word).exists()):
            subject = word
        else:
            overrides.append(word)
    folder = Path(options["folder"]).expanduser() if "folder" in options else None
    if folder and not folder.is_dir():
        raise InputError(f"--config-dir {options['folder']} is not a folder.")
    library = _library(_config_file(options, folder), folder)
    invocation = Invocation(
        command,
        Composer(command, library),
        subject,
        multirun=multirun,
        config_dir=folder,
        show_config="cfg" in options,
    )
    _add_overrides(invocation, overrides)
    _add_from_files(invocation)
    return invocation


def _config_file(options: dict[str, str], folder: Path | None) -> Path | None:
    if "file" in options:
        path = Path(options["file"]).expanduser()
        return path / "config.yaml" if path.is_dir() else path
    name = options.get("name", "config")
    path = (folder or Path()) / (name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
    return path if "name" in options or (folder and path.exists()) else None


def _library(primary: Path | None, folder: Path | None) -> Library:
    folders = [folder] if folder else []
    if primary is not None:
        stated = dict(flattened(read_yaml(primary))).get("hydra.searchpath") or []
        addresses = [urlparse(str(entry)) for entry in stated]
        folders += [primary.parent, *(Path(url2pathname(a.netloc + a.path)) for a in addresses)]
    return Library(primary, folders)


def _add_overrides(invocation: Invocation, overrides: list[str]) -> None:
    parsed = []
    for key, values, swept in (invocation.parsed(word, invocation.multirun) for word in overrides):
        # As in Hydra, a mapping adds to its group, unless it names a choice of its own.
        if (
            not swept
            and isinstance(values[0], Mapping)
            and key in (*GROUPS, "data", *PLAIN_GROUPS)
            and "name" not in values[0]
        ):
            for inner, value in flattened(values[0], f"{key}."):
                check_key(inner)
                parsed.append((inner, [value], False))
        else:
            parsed.append((key, values, swept))
    for key, count in Counter(key for key, _, _ in parsed).items():
        if count > 1:
            invocation.notes.append(f"{key} is given more than once: only the last has an effect.")
    for key, values, swept in parsed:
        if invocation.takes(key) or key in _FOLDER_KEYS:
            invocation.set(key, values, swept)
        elif key.startswith("hydra"):
            if "launcher" in key or "sweeper" in key:
                raise InputError(f"{key} is not supported. {about_hydra(key)}")
            invocation.notes.append(f"{key} has no effect. {about_hydra(key)}")
        elif key == "n":
            raise InputError(no_n(invocation.command))
        elif key == "method" and invocation.command == "analytic" and values != ["mle"]:
            raise InputError("The formulas are for method=mle. `ssray size` simulates any other.")
        elif invocation.command in ("study", "report", "app"):
            raise InputError(f"{key} is not a key of `ssray {invocation.command}`. See its --help.")
        else:
            invocation.pass_over(key)


def _add_from_files(invocation: Invocation) -> None:
    """Their keys for other commands only get a note, so that one file can serve several."""
    typed = invocation.values | {
        key: values[0] for key, values in invocation.axes.items() if values
    }
    stated, axes = invocation.composer.from_files(typed), {}
    for key, value in stated.items():
        if prefix := next((prefix for prefix in _SWEPT if key.startswith(prefix)), None):
            key = key.removeprefix(prefix).lstrip("+")
            if not isinstance(value, list):
                value = invocation.parsed(f"{key}={checks.show(value)}", multirun=True)[1]
            elif not invocation.composer.is_choice(key):
                check_key(key)
            if key not in typed and key.partition(".")[0] not in set(typed) & set(GROUPS):
                axes[key] = value
        elif key == "hydra.mode":
            invocation.multirun = invocation.multirun or str(value).upper() == "MULTIRUN"
        elif value is None or key in (*_FOLDER_KEYS, "hydra.searchpath"):
            continue
        elif key.startswith("hydra"):
            invocation.notes.append(f"{key} has no effect. {about_hydra(key)}")
        elif key == "sweep":
            checks.mapping_of(key, value)
        elif not applies(invocation.command, key):
            invocation.pass_over(key)
    typed_axes, invocation.axes = invocation.axes, {}
    for key, values in (axes | typed_axes).items():
        if invocation.takes(key):
            invocation.set(key, values, swept=True)
        else:
            invocation.pass_over(key)
    invocation.notes += [
        f"{key} has no effect. {about_hydra(key)}"
        for key in invocation.composer.library.passed_over
    ]
    invocation.notes += [
        f"The file's {key} has no effect, since its group is chosen afresh."
        for key in invocation.composer.set_aside
    ]
    _name_the_folder(invocation, stated)


def _name_the_folder(invocation: Invocation, stated: Mapping[str, Any]) -> None:
    """Hydra has one key for a run's folder and one for a sweep's."""
    wanted, other = _FOLDER_KEYS[:: -1 if invocation.axes or invocation.multirun else 1]
    if invocation.values.pop(other, None) is not None:
        invocation.notes.append(
            f"{other} has no effect here: {wanted} or output names this folder."
        )
    typed = invocation.values.pop(wanted, None)
    folder = typed or stated.get(wanted)
    if "output" in invocation.values or (not typed and stated.get("output") is not None):
        if folder:
            invocation.notes.append(f"{wanted} has no effect beside output.")
    elif folder:
        invocation.values["output"] = folder
