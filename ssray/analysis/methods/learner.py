"""Any scikit-learn model, or the user's own fitting function."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import logit

from ssray.analysis.methods.extras import require_extra
from ssray.analysis.methods.method import Fit, LearnerError, Method
from ssray.base.arrays import Floats
from ssray.base.describe import describe
from ssray.base.errors import InputError
from ssray.base.sharing import without_warnings
from ssray.kernels.codes import COX, GAUSSIAN, LEARNER_ERROR, LOGISTIC, NO_VARIATION
from ssray.kernels.sample import Sample, observed_sample
from ssray.population.hazard_model import HazardModel
from ssray.settings import checks
from ssray.settings.keys import Kind, key, number

RANDOM_FOREST = {"n_estimators": 100, "min_samples_leaf": 10, "max_features": "sqrt"}


@dataclass(frozen=True)
class Learner(Method):
    families = (LOGISTIC, GAUSSIAN, COX)
    name = "sklearn"
    cheap, users_code, flexible = False, True, True
    misleads_a_bootstrap = "a flexible learner can learn a bootstrap sample by heart"
    levels_off = "A learner with fixed settings need not approach the true model as n grows."

    # Also an estimator itself, or a function fit(X, y, rng).
    estimator: Any = key(
        None,
        Kind("mapping"),
        "_target_, a class or function by its full name, and its parameters",
        "a random forest",
    )
    # A risk of exactly 0 or 1 has no log odds.
    clip: float = key(0.001, number(1e-15, 0.1), "how near a risk may come to 0 or 1")

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.estimator, str):
            self.settle(estimator={"_target_": self.estimator})

    @property
    def cost(self) -> float:
        return 200.0

    def phrase(self, model: str, usual_fit: str) -> str:
        estimator = self.config()["estimator"]
        options = {"_target_": estimator} if isinstance(estimator, str) else dict(estimator or {})
        target = options.pop("_target_", None)
        settings = ", ".join(f"{name}={checks.show(value)}" for name, value in options.items())
        name = f"the learner {target}" if target else "a random forest"
        return f"{name} ({settings})" if options else name

    def config(self) -> dict[str, Any]:
        plain = self.estimator is None or isinstance(self.estimator, Mapping)
        return super().config() | {
            "estimator": self.estimator if plain else describe(self.estimator)
        }

    def check(self, family: int, predictors: int) -> None:
        """Fit once on made-up rows, so that a bad setting is an error and not 2,000 failures."""
        rng = np.random.default_rng(0)
        rows = rng.integers(0, 2, (200, predictors)) + rng.random((200, predictors))
        y = rows[:, 0] + rng.standard_normal(200)
        time = rng.exponential(size=200) if family == COX else None
        sample = observed_sample(family, rows, y if family == GAUSSIAN else y > 1.0, time)
        if time is not None and self._is_the_default:
            raise InputError(
                "method=sklearn has no forest for a survival outcome: use method=forest, or name "
                "a survival model in method.estimator.",
                key="method",
            )
        try:
            # A function may rely on what its own columns mean, so it is only looked at.
            model = self._build(sample.numeric)
            if hasattr(model, "fit"):
                self._train(sample, 0)(sample.design)
            else:
                inspect.signature(model).bind(rows, y, rng)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"method.estimator cannot be used: {error}. Give a scikit-learn model (a "
                "classifier needs predict_proba), or a function fit(X, y, rng) that returns "
                "predict(X).",
                key="method.estimator",
            ) from error

    def fit(self, sample: Sample, key: int) -> Fit:
        if not sample.varies:
            return Fit(NO_VARIATION)
        try:
            return Fit(predict=self._train(sample, key))
        except Exception as error:
            return Fit(LEARNER_ERROR, note=f"{type(error).__name__}: {error}")

    @property
    def _is_the_default(self) -> bool:
        spec = self.estimator
        return spec is None or (isinstance(spec, Mapping) and "_target_" not in spec)

    def _build(self, continuous: bool) -> Any:
        spec = self.estimator
        if self._is_the_default:
            forest = f"sklearn.ensemble.RandomForest{'Regressor' if continuous else 'Classifier'}"
            spec = {"_target_": forest, **RANDOM_FOREST, **(spec or {})}
        return _instantiate(spec)

    def _train(self, sample: Sample, key: int) -> Callable[[Floats], Floats]:
        units, continuous = sample.units, sample.numeric
        x = units.natural(sample.design)
        y = units.y_centre + units.y_scale * sample.y if continuous else sample.y.astype(int)
        if sample.time is not None:  # as scikit-survival takes it
            y = np.rec.fromarrays(
                [sample.y > 0.0, sample.time], dtype=[("event", bool), ("time", float)]
            )
        model, rng = self._build(continuous), np.random.default_rng(key)
        with without_warnings():
            if hasattr(model, "fit"):
                model = _seeded_copy(model, rng)
                model.fit(x, y)
            else:
                model = model(x, y, rng)
        gives_risks = not continuous and sample.time is None
        method = "predict_proba" if gives_risks else "predict"
        predict = (
            model if callable(model) and not hasattr(model, method) else getattr(model, method)
        )
        if sample.time is not None and hasattr(model, "predict_survival_function"):
            predict, gives_risks = partial(_risks_by, sample.horizon, model), True
        link = logit if sample.time is None else HazardModel().link

        def eta(design: Floats) -> Floats:
            try:
                values = np.asarray(predict(units.natural(design)), dtype=float)
                values = values.reshape(design.shape[1], -1)[:, -1]
            except Exception as error:
                raise LearnerError(f"{type(error).__name__}: {error}") from error
            if not np.isfinite(values).all():
                raise LearnerError("it predicted values that are not finite")
            if continuous:
                return (values - units.y_centre) / units.y_scale
            if not gives_risks:
                return values
            if values.min() < -1e-9 or values.max() > 1.0 + 1e-9:
                raise LearnerError("it predicted risks outside 0 to 1")
            return link(np.clip(values, self.clip, 1.0 - self.clip))

        if continuous or gives_risks:
            return eta
        level = sample.level_for(eta(sample.design))  # of log relative hazards
        return lambda design: level + eta(design)


def _risks_by(horizon: float, model: Any, rows: Floats) -> Floats:
    """From a model with scikit-survival's interface."""
    last = np.searchsorted(model.unique_times_, horizon, side="right") - 1
    parts = np.array_split(rows, 1 + len(rows) // 2000)  # each row has a whole curve
    curves = (model.predict_survival_function(part, return_array=True) for part in parts)
    return np.concatenate([1.0 - one[:, last] if last >= 0 else 0.0 * one[:, 0] for one in curves])


def _seeded_copy(model: Any, rng: np.random.Generator) -> Any:
    """With every seed inside it taken from the replicate's stream, and one thread."""
    require_extra("method=sklearn", "sklearn", "scikit-learn", "sklearn")
    from sklearn.base import clone

    model = clone(model, safe=False)
    for name in sorted(model.get_params() if hasattr(model, "get_params") else ()):
        if name.rpartition("__")[2] == "random_state":
            model.set_params(**{name: int(rng.integers(2**31))})
        elif name.rpartition("__")[2] == "n_jobs":
            model.set_params(**{name: 1})
    return model


def _instantiate(spec: Any) -> Any:
    """Hydra's `_target_` and `_args_`, at any depth. A function given no arguments is kept."""
    if isinstance(spec, list | tuple):
        return type(spec)(map(_instantiate, spec))
    if not isinstance(spec, Mapping):
        return spec
    options = {name: _instantiate(value) for name, value in spec.items() if name != "_target_"}
    if "_target_" not in spec:
        return options
    target = _locate(str(spec["_target_"]))
    if not options and not isinstance(target, type):
        return target
    return target(*options.pop("_args_", ()), **options)


def _locate(path: str) -> Any:
    module, _, name = path.rpartition(".")
    if module.partition(".")[0] == "sklearn":
        require_extra("method=sklearn", "sklearn", "scikit-learn", "sklearn")
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"method.estimator._target_={path} cannot be imported ({error}). Give a full name, "
            "such as sklearn.ensemble.RandomForestClassifier.",
            key="method.estimator",
        ) from error
