"""Gradient boosting of small trees, on the same likelihood as the outcome's regression."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssray.analysis.methods.folds import even_splits
from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.trees import FOLDS, Trees, new_booster, predicted
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.families import family_of
from ssray.kernels.codes import EMPTY_FOLD
from ssray.kernels.likelihood import derivatives, null_intercept
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.settings.keys import key, number, whole

_DEPTH, _DEPTHS, _LEAF = 2, (1, 2, 3, 5), 20
_AT_A_TIME, _PATIENCE, _MOST_TREES = 5, 4, 2000


class _Ensemble:
    def __init__(self, sample: Sample, key: int, **options: Any) -> None:
        self._sample, self._ones = sample, np.ones(sample.n)
        self.start = null_intercept(sample.response, self._ones)
        self.booster = new_booster(sample.design, sample.y, None, key, objective="none", **options)

    def _gradients(self, scores: Floats, _: object) -> tuple[Floats, Floats]:
        residual, curvature = np.empty((2, scores.size))
        derivatives(self._sample.response, self._ones, self.start + scores, residual, curvature)
        return -residual, curvature

    def grow(self, trees: int) -> bool:
        """False once no split is left."""
        if np.ptp(self._sample.design[1:], axis=1).any():
            return not any(self.booster.update(fobj=self._gradients) for _ in range(trees))
        return False

    def added(self, design: Floats, since: int = 0) -> Floats:
        if self.booster.current_iteration() <= since:
            return np.zeros(design.shape[1])
        return predicted(self.booster, design, start_iteration=since)


@dataclass(frozen=True, kw_only=True)
class Boosting(Trees):
    name = "boosting"
    tuning = "trees"

    depth: int | None = key(None, whole(1, 12), "of each tree", str(_DEPTH))
    learning_rate: float = key(0.1, number(0.001, 1.0), "the share of each tree that is added")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.among(["depth", "trees"]) if self.tune else ():
            raise InputError(f"method.tune chooses {name}: give one of them.", key=name)

    @property
    def cost(self) -> float:
        return 4000.0 if self.tune else 1000.0

    def phrase(self, model: str, usual_fit: str) -> str:
        chosen = f"chosen by {FOLDS}-fold cross-validation"
        trees = f"trees of depth {self.depth or _DEPTH}"
        trees = f"{self.trees} {trees}" if self.trees else f"{trees}, their number {chosen}"
        if self.tune:
            trees = f"the depth and number of trees {chosen}"
        return (
            f"gradient boosting (LightGBM) with a learning rate of {self.learning_rate:g}, at "
            f"least {self.leaf or _LEAF} patients in each leaf, and {trees}"
        )

    def _ensemble(self, sample: Sample, key: int, depth: int) -> _Ensemble:
        return _Ensemble(
            sample,
            key,
            max_depth=depth,
            num_leaves=2**depth,
            learning_rate=self.learning_rate,
            min_data_in_leaf=self.leaf or _LEAF,
            lambda_l2=1.0,
        )

    def _best_count(self, splits: list[list[Sample]], key: int, depth: int) -> tuple[float, int]:
        """The least cross-validated loss, and the number of trees that has it."""
        family = family_of(splits[0][0])
        ensembles = [self._ensemble(fitted, key, depth) for fitted, _ in splits]
        etas = [
            np.full(held.n, one.start) for one, (_, held) in zip(ensembles, splits, strict=True)
        ]
        best, count = (math.inf, 0), 0
        while count < min(best[1] + _PATIENCE * _AT_A_TIME, _MOST_TREES):
            loss, count = 0.0, count + _AT_A_TIME
            for ensemble, eta, (_, held) in zip(ensembles, etas, splits, strict=True):
                before = ensemble.booster.current_iteration()
                ensemble.grow(_AT_A_TIME)
                eta += ensemble.added(held.design, before)
                loss += family.loss(held, eta)
            best = min(best, (loss, count))
        return best

    def grown(self, sample: Sample, key: int) -> Fit:
        depth, trees = self.depth or _DEPTH, self.trees
        if trees is None:
            splits = [
                list(map(sample.take, rows))
                for rows in even_splits(sample, substream(key, 1), FOLDS)
            ]
            if not all(fitted.varies for fitted, _ in splits):
                return Fit(EMPTY_FOLD)
            depths = _DEPTHS if self.tune else (depth,)
            (_, trees), depth = min((self._best_count(splits, key, one), one) for one in depths)
        ensemble = self._ensemble(sample, key, depth)
        ensemble.grow(trees)
        level = ensemble.start
        if not family_of(sample).estimates_intercept:
            level = sample.level_for(ensemble.added(sample.design))
        return Fit(
            predict=lambda design: level + ensemble.added(design),
            tuning=trees,
            at_grid_end=math.nan if self.trees else trees >= _MOST_TREES,
        )
