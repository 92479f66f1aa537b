"""Optional dependencies."""

from importlib.util import find_spec

from ssray.base.errors import InputError


def require_extra(setting: str, module: str, package: str, extra: str) -> None:
    try:
        found = find_spec(module) is not None
    except ValueError:
        found = False
    if not found:
        raise InputError(
            f"{setting} needs {package}, from the extra ssray[{extra}]. "
            f"Install it with: pip install {package}"
        )
