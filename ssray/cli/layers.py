"""Which YAML files make up a config, in what order and under which keys, by Hydra's rules.

Hydra's own composition would refuse files as people save them, try to resolve their text, and
demand a + before a group that no file has chosen. A test holds this walk to what Hydra composes.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ssray.base.errors import InputError
from ssray.cli.library import GROUPS, PRIMARY, Library
from ssray.settings import checks
from ssray.settings.presets import CONF

_SELF = "_self_"
_OUR_DEFAULTS = "config"  # a file may include them, though they apply anyway
_ENTRY = re.compile(r"(?P<keywords>(?:(?:override|optional) +)*)(?P<path>[^@]*)(?:@(?P<at>.*))?")


class Layer(NamedTuple):
    name: str  # such as scenario/paper
    package: str  # the key that its content goes under; empty for the top
    path: Path
    content: dict[str, Any]

    @property
    def ours(self) -> bool:
        return self.path.is_relative_to(CONF)


class _Entry(NamedTuple):
    """One line of a defaults list."""

    folder: str
    package: str
    names: Any  # of files in that folder: one, a list, or None
    is_choice: bool = True  # as `scenario: ward`, and not a plain file
    placed: bool = False  # whether it states its package, which then beats the file's own
    override: bool = False
    optional: bool = False

    @property
    def key(self) -> str:
        usual = self.package == self.folder.replace("/", ".")
        return self.folder if usual else f"{self.folder}@{self.package}"


def _package(*parts: str) -> str:
    path = ".".join(parts).replace("/", ".").rpartition("_global_")[2]
    return ".".join(word for word in path.split(".") if word not in ("", "_here_"))


def _entry(line: Any, folder: str, package: str) -> _Entry:
    """In a file that is in this folder, and whose content goes under this package."""
    is_choice = isinstance(line, Mapping) and len(line) == 1
    text, names = next(iter(line.items())) if is_choice else (line, None)
    if not (isinstance(text, str) and (found := _ENTRY.fullmatch(text.strip()))):
        raise InputError(f"{checks.show(line)} is not an entry of a defaults list.")
    group = found["path"]
    if not is_choice:
        group, slash, names = group.rpartition("/")
        group = group or slash
    return _Entry(
        (group if group.startswith("/") else f"{folder}/{group}").strip("/"),
        _package(package, group if found["at"] is None else found["at"]),
        names,
        is_choice,
        placed=found["at"] is not None,
        override="override" in found["keywords"],
        optional="optional" in found["keywords"],
    )


@dataclass
class _Walk:
    """From the last entry to the first, so that an override is met before what it replaces."""

    library: Library
    overrides: dict[str, Any]
    known: dict[str, Any] | None = None  # what an earlier walk found each group to choose
    chosen: dict[str, Any] = field(default_factory=dict)  # by key, as the walk has met them

    def layers(self, entries: list[_Entry], trail: tuple[Path, ...] = ()) -> Iterator[Layer]:
        for entry in reversed(entries):
            names = entry.names
            if entry.is_choice:
                names = self.chosen[entry.key] = self.overrides.get(entry.key, names)
            for name in reversed([] if names is None else checks.as_list(names)):
                yield from self._file(entry, self._resolved(str(name)), trail)

    def _resolved(self, name: str) -> str:
        """`${scenario}` stands for what that group chose."""
        known = (self.known or {}) | self.chosen | self.overrides
        return re.sub(r"\$\{([^}]*)\}", lambda found: str(known.get(found[1], found[0])), name)

    def _file(self, entry: _Entry, name: str, trail: tuple[Path, ...]) -> Iterator[Layer]:
        name = f"{entry.folder}/{name}".lstrip("/")
        path = self.library.find(name, included_by=trail[-1] if trail else None)
        if path is None:
            too_early = "${" in name and self.known is None
            if not (entry.optional or too_early or name == _OUR_DEFAULTS):
                raise self.library.missing(name)
            return
        if path in trail:
            raise self.library.error("some files include each other, through their defaults lists.")
        header = None if entry.placed else self.library.header(path)
        package = entry.package if header in (None, "_group_") else _package(header or "")
        lines, content = self.library.read(path)
        own = lines.index(_SELF) if _SELF in lines else len(lines)
        before, after = (
            [_entry(line, name.rpartition("/")[0], package) for line in part]
            for part in (lines[:own], lines[own + 1 :])
        )
        for one in before + after:
            if one.override:
                self.overrides.setdefault(one.key, one.names)
        yield from self.layers([one for one in after if not one.override], (*trail, path))
        yield Layer(name, package, path, content)
        yield from self.layers([one for one in before if not one.override], (*trail, path))


def layers(
    library: Library, choices: Mapping[str, str | None], with_primary: bool = True
) -> list[Layer]:
    """Later ones win. `choices` replace what the files choose, or else come after them."""
    files = [_Entry("", "", PRIMARY, is_choice=False)] if library.primary and with_primary else []
    first = _Walk(library, dict(choices))
    list(first.layers(files))
    files += [
        _Entry(group, _package(group), None) for group in choices if group not in first.chosen
    ]

    walk = _Walk(library, dict(choices), known=first.chosen)
    found = list(walk.layers(files))
    # A file may override one of our groups although none has chosen it.
    unmet = [key for key in walk.overrides if key not in walk.chosen]
    if strangers := [key for key in unmet if key not in GROUPS]:
        raise library.error(f"{strangers[0]} is overridden, but no defaults list chooses it.")
    found += walk.layers([_Entry(group, group, None) for group in unmet])
    return found[::-1]
