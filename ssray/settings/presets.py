"""The YAML files that ship with ssray."""

import copy
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from ssray.settings import checks

_PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package in a wheel, and beside it in a checkout.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def preset_names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


def preset(group: str, name: str) -> dict[str, Any]:
    return copy.deepcopy(_read(group, checks.choice(group, name, preset_names(group))))


@cache
def _read(group: str, name: str) -> dict[str, Any]:
    return dict(yaml.safe_load((CONF / group / f"{name}.yaml").read_text(encoding="utf-8")))
