"""What a forest and boosting share. LightGBM grows the trees."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from ssray.analysis.methods.extras import require_extra
from ssray.analysis.methods.method import Fit, Method
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.kernels.codes import COX, GAUSSIAN, LOGISTIC, NO_VARIATION
from ssray.kernels.sample import Sample
from ssray.settings.keys import FLAG, key, whole

FOLDS = 5
# One thread and one way of adding up, so that a seed gives one model anywhere.
_ALWAYS = {
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbosity": -1,
    "max_bin": 63,
    "min_data_in_bin": 1,
    "feature_pre_filter": False,
}


def require_lightgbm(setting: str) -> None:
    require_extra(setting, "lightgbm", "lightgbm", "trees")
    try:
        import lightgbm  # noqa: F401
    except OSError as error:
        raise InputError(
            f"{setting} needs the OpenMP library, for LightGBM: install libgomp1 on Linux, or "
            f"libomp on macOS. ({error})",
            key="method",
        ) from error


def new_booster(
    design: Floats, values: Floats, weights: Floats | None, key: int, **options: Any
) -> Any:
    """With no trees yet."""
    import lightgbm

    options |= _ALWAYS | {"seed": key % 2**31}
    return lightgbm.Booster(
        options, lightgbm.Dataset(design[1:].T, values, weight=weights, params=options)
    )


def predicted(booster: Any, design: Floats, **which: int) -> Floats:
    return booster.predict(design[1:].T, num_threads=1, **which)


@dataclass(frozen=True, kw_only=True)
class Trees(Method):
    families = (LOGISTIC, GAUSSIAN, COX)
    cheap, thrifty, flexible, always_finite = False, True, True, True
    misleads_a_bootstrap = "trees can learn a bootstrap sample by heart"
    levels_off = "Trees come near the true model only slowly."
    flat_because = "Trees predict the same for everyone if they have too few patients to split."

    tune: bool = key(
        False, FLAG, "whether each study tunes a forest's leaf, or boosting's depth, itself"
    )
    trees: int | None = key(
        None, whole(1, 10_000), "how many", "200 in a forest; for boosting, by cross-validation"
    )
    leaf: int | None = key(
        None, whole(1, 100_000), "the fewest patients in a leaf", "∛n in a forest; 20 for boosting"
    )

    def check(self, family: int, predictors: int) -> None:
        require_lightgbm(f"method={self.name}")

    def config(self) -> dict[str, Any]:
        return {"name": self.name, **self.stated()}

    def fit(self, sample: Sample, key: int) -> Fit:
        if not sample.varies:
            return Fit(NO_VARIATION)
        fit = self.grown(sample, key)
        fit.patients = sample.n
        return fit

    @abstractmethod
    def grown(self, sample: Sample, key: int) -> Fit: ...
