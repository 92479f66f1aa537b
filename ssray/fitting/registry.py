"""The methods by name."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ssray.base.errors import InputError
from ssray.fitting.firth import Firth
from ssray.fitting.lasso import Lasso, ModifiedLasso
from ssray.fitting.learner import Learner
from ssray.fitting.lsf import Lsf
from ssray.fitting.method import Method
from ssray.fitting.mle import Mle
from ssray.fitting.ridge import ModifiedRidge, Ridge
from ssray.settings import checks

_KINDS: tuple[type[Method], ...] = (
    Mle,
    Lsf,
    Ridge,
    ModifiedRidge,
    Lasso,
    ModifiedLasso,
    Firth,
    Learner,
)
METHODS = {kind.name: kind for kind in _KINDS}


def make_method(spec: Any) -> Method:
    """From a name, a mapping with `name` and options, an estimator or a fitting function."""
    if isinstance(spec, Method):
        return spec
    if hasattr(spec, "fit") or callable(spec):
        return Learner(estimator=spec)
    options = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
    name = checks.choice("method", options.pop("name", None), METHODS)
    return checks.build(METHODS[name], "method", options, f"method={name}")


def make_methods(spec: Any, outcome: str, predictors: int) -> dict[str, Method]:
    """One method or a list, by label, each checked against the outcome."""
    methods: dict[str, Method] = {}
    for method in map(make_method, spec if isinstance(spec, list | tuple) else [spec]):
        if outcome not in method.outcomes:
            allowed = [name for name, kind in METHODS.items() if outcome in kind.outcomes]
            raise InputError(
                f"method={method.name} does not apply to a {outcome} outcome. "
                f"Choose from: {', '.join(allowed)}."
            )
        method.check(outcome, predictors)
        earlier = sum(other.name == method.name for other in methods.values())
        methods[f"{method.name}_{earlier + 1}" if earlier else method.name] = method
    if not methods:
        raise InputError(f"method=[] names no method. Choose from: {', '.join(METHODS)}.")
    return methods


def keys_of_method(name: Any) -> list[str]:
    return [field.name for field in fields(METHODS[checks.choice("method", name, METHODS)])]
