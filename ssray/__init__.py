"""Sample sizes for developing clinical prediction models, by simulation on Ray.

Only the names in `__all__` are public.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ssray.base.errors import InputError, RunError
from ssray.version import __version__

if TYPE_CHECKING:
    from ssray.api.functions import (
        analytic,
        assess,
        evaluate,
        fit,
        predictors,
        resample,
        session,
        size,
        study,
        sweep,
        validation,
    )
    from ssray.api.model import Model
    from ssray.api.result import Result, load
    from ssray.data.options import Data
    from ssray.measures.criterion import Criterion
    from ssray.population.scenario import Scenario

__all__ = [
    "Criterion",
    "Data",
    "InputError",
    "Model",
    "Result",
    "RunError",
    "Scenario",
    "__version__",
    "analytic",
    "assess",
    "evaluate",
    "fit",
    "load",
    "predictors",
    "resample",
    "session",
    "size",
    "study",
    "sweep",
    "validation",
]

# Imported on first use: every Ray worker imports this package, and needs none of them.
_HOMES = {
    "Criterion": "measures.criterion",
    "Data": "data.options",
    "Model": "api.model",
    "Result": "api.result",
    "Scenario": "population.scenario",
    "load": "api.result",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ssray' has no attribute {name!r}")
    return getattr(importlib.import_module(f"ssray.{_HOMES.get(name, 'api.functions')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
