"""Reading a YAML file as a person saved it."""

import re
from pathlib import Path
from typing import Any

import yaml

from ssray.base.decoding import find_encoding
from ssray.base.errors import InputError

_DEEPEST, _MOST_VALUES, _MOST_BYTES = 50, 2_000_000, 20_000_000


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would silently drop."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is set twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _check_size(text: str) -> None:
    """Before anything is built. An alias counts as all that it stands for."""
    anchors: dict[str, tuple[int, int]] = {}  # their values and depths
    open_nodes: list[list[Any]] = [[None, 0, 0]]  # anchor, values, depth
    for event in yaml.parse(text, _Loader):
        values, depth, anchor = 1, 0, getattr(event, "anchor", None)
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append([anchor, 0, 0])
            anchors.pop(anchor or "", None)
            anchor = None
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, values, depth = open_nodes.pop()
            depth += 1
        elif isinstance(event, yaml.AliasEvent):
            inside = any(node[0] == anchor for node in open_nodes)
            values, depth = (1, _DEEPEST) if inside else anchors.get(anchor or "", (1, 0))
        if anchor:
            anchors[anchor] = values, depth
        open_nodes[-1][1] += values
        open_nodes[-1][2] = max(open_nodes[-1][2], depth)
        if len(open_nodes) + depth > _DEEPEST or open_nodes[-1][1] > _MOST_VALUES:
            raise yaml.MarkedYAMLError(
                problem=f"it is nested over {_DEEPEST} deep, or has over {_MOST_VALUES:,} values",
                problem_mark=event.start_mark,  # type: ignore[arg-type]
            )


# YAML 1.1 reads 2e-2 as text, and 010 as eight.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+.0123456789"),
)


def _integer(loader: Any, node: Any) -> int:
    return int(node.value) if node.value.isdigit() else int(loader.construct_yaml_int(node))


_Loader.add_constructor("tag:yaml.org,2002:int", _integer)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if len(content) > _MOST_BYTES:
        raise InputError(f"{path} is over 20 MB, too large for settings. A data file is data.path.")
    encoding = find_encoding(content, str(path))
    text = content.decode(encoding.name).replace("\ufeff", "").rstrip("\x1a")
    # Pasting from a page or a mail brings no-break spaces.
    return re.sub(r"(?m)(^|:|-)[ \u00a0]+", lambda found: found[0].replace("\u00a0", " "), text)


def read_yaml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        _check_size(text)
        documents = [item for item in yaml.load_all(text, _Loader) if item is not None]
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = str(getattr(error, "problem", None) or error).splitlines()[0]
        hint = " Indent with spaces, not tabs." if "\\t" in problem else ""
        raise InputError(f"{path}{where}: not valid YAML: {problem}.{hint}") from error
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f"{path} must hold one set of lines of the form `key: value`.")
    return {str(key): value for key, value in documents[0].items()}
