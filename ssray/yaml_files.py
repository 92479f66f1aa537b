"""Reading a YAML file as a person saved it."""

import re
from pathlib import Path
from typing import Any

import yaml

from ssray.decoding import find_encoding
from ssray.errors import InputError


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would silently drop."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in keys[:place]:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is set twice", problem_mark=key.start_mark
                )
        return super().construct_mapping(node, deep)


# YAML 1.1 reads 2e-2 as text, and 010 as eight.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+.0123456789"),
)


def _integer(loader: Any, node: Any) -> int:
    return int(node.value) if node.value.isdigit() else int(loader.construct_yaml_int(node))


_Loader.add_constructor("tag:yaml.org,2002:int", _integer)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    encoding = find_encoding(content, str(path))
    text = content.decode(encoding.name).replace("\ufeff", "").rstrip("\x1a")
    # Pasting from a page or a mail brings no-break spaces.
    text = re.sub(r"(?m)(^|:|-)[ \u00a0]+", lambda found: found[0].replace("\u00a0", " "), text)
    try:
        documents = [item for item in yaml.load_all(text, _Loader) if item is not None]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = str(getattr(error, "problem", None) or error).splitlines()[0]
        hint = " Indent with spaces, not tabs." if "\\t" in problem else ""
        raise InputError(f"{path}{where}: not valid YAML: {problem}.{hint}") from error
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f"{path} must hold one set of lines of the form `key: value`.")
    return {str(key): value for key, value in documents[0].items()}
