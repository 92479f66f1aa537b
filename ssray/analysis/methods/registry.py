"""The methods by name."""

from collections.abc import Mapping
from typing import Any

from ssray.analysis.methods.backward import Backward
from ssray.analysis.methods.boosting import Boosting
from ssray.analysis.methods.firth import Firth
from ssray.analysis.methods.forest import Forest
from ssray.analysis.methods.lasso import ElasticNet, Lasso, ModifiedElasticNet, ModifiedLasso
from ssray.analysis.methods.learner import Learner
from ssray.analysis.methods.lsf import Lsf
from ssray.analysis.methods.method import Method
from ssray.analysis.methods.mle import Mle
from ssray.analysis.methods.ridge import ModifiedRidge, Ridge
from ssray.base.errors import InputError
from ssray.base.phrases import with_article
from ssray.settings import checks

_KINDS: tuple[type[Method], ...] = (
    Mle,
    Lsf,
    Ridge,
    ModifiedRidge,
    Lasso,
    ModifiedLasso,
    ElasticNet,
    ModifiedElasticNet,
    Backward,
    Firth,
    Forest,
    Boosting,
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
    return METHODS[name].of(options, f"method={name}")


def check_method(method: Method, outcome: str, family: int, predictors: int) -> None:
    if family not in method.families:
        allowed = [name for name, kind in METHODS.items() if family in kind.families]
        raise InputError(
            f"method={method.name} does not apply to {with_article(outcome)} outcome. "
            f"Choose from: {', '.join(allowed)}.",
            key="method",
        )
    method.check(family, predictors)
