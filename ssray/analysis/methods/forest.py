"""A random forest. Its trees average the outcome, or for survival a relative hazard."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ssray.analysis.methods.folds import even_splits
from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.trees import FOLDS, Trees, new_booster, predicted
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.families import family_of
from ssray.kernels.codes import EMPTY_FOLD
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream

_TREES, _TREES_IN_TUNING = 200, 50
_LEAF_FACTORS = (0.5, 1.0, 2.0, 4.0, 8.0)
_SHARE_OF_ROWS = 0.632  # for each tree: as many as a bootstrap sample has distinct ones


def _forest(sample: Sample, key: int, trees: int, leaf: int) -> Callable[[Floats], Floats]:
    values, weights, link = family_of(sample).as_a_mean(sample)
    count = len(sample.design) - 1
    booster = new_booster(
        sample.design,
        values,
        weights,
        key,
        boosting="rf",
        objective="regression",
        bagging_fraction=_SHARE_OF_ROWS,
        bagging_freq=1,
        feature_fraction_bynode=math.ceil(math.sqrt(count)) / count,
        min_data_in_leaf=leaf,
        num_leaves=min(max(sample.n // leaf, 2), 4096),
    )
    for _ in range(trees):
        booster.update()
    return lambda design: link(predicted(booster, design))


@dataclass(frozen=True, kw_only=True)
class Forest(Trees):
    name = "forest"
    tuning = "leaf"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tune and self.leaf:
            raise InputError(
                "method.tune chooses method.leaf: give one of them.", key="method.leaf"
            )

    @property
    def cost(self) -> float:
        return 3000.0 if self.tune else 500.0

    def phrase(self, model: str, usual_fit: str) -> str:
        leaf = f"at least {self.leaf} patients in each leaf"
        if not self.leaf:
            leaf = "a least leaf size of the cube root of the number of patients"
        if self.tune:
            leaf = f"a leaf size chosen by {FOLDS}-fold cross-validation"
        return f"a random forest of {self.trees or _TREES} trees (LightGBM), with {leaf}"

    def grown(self, sample: Sample, key: int) -> Fit:
        leaf, at_the_end = self.leaf or round(math.cbrt(sample.n)), math.nan
        if self.tune:
            leaves = sorted({max(round(factor * leaf), 1) for factor in _LEAF_FACTORS})
            losses = dict.fromkeys(leaves, 0.0)
            for rows in even_splits(sample, substream(key, 1), FOLDS):
                fitted, held = map(sample.take, rows)
                if not fitted.varies:
                    return Fit(EMPTY_FOLD)
                for size in leaves:
                    eta = _forest(fitted, key, _TREES_IN_TUNING, size)(held.design)
                    losses[size] += family_of(sample).loss(held, eta)
            leaf = min(leaves, key=lambda size: losses[size])
            at_the_end = leaf in (leaves[0], leaves[-1])
        predict = _forest(sample, key, self.trees or _TREES, leaf)
        return Fit(predict=predict, tuning=leaf, at_grid_end=at_the_end)
