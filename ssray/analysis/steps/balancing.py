"""Making the two outcomes equally common before the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.analysis.steps.step import Step
from ssray.kernels.sample import Sample
from ssray.kernels.streams import uniforms
from ssray.settings.keys import choice, key

_WORDS = {
    "undersample": "undersampling the commoner outcome",
    "oversample": "oversampling the rarer outcome",
    "weights": "weighting the two outcomes equally",
}


@dataclass(frozen=True)
class Balancing(Step):
    levels_off = "Balancing the outcomes makes the predicted risks wrong at any n."

    balance: str = key(
        "none",
        choice(("none", *_WORDS)),
        "how the two outcomes are made equally common",
        outcomes=("binary",),
    )

    def phrase(self) -> str:
        return _WORDS[self.balance]

    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        rarer, commoner = sorted((np.flatnonzero(sample.y == k) for k in (1.0, 0.0)), key=len)
        if not rarer.size:
            return rest(sample)
        if self.balance == "weights":
            weights = np.full(sample.n, 0.5 * sample.n / commoner.size)
            weights[rarer] = 0.5 * sample.n / rarer.size
            return rest(replace(sample, weights=weights))
        if self.balance == "undersample":
            others = commoner[np.argsort(uniforms(key, commoner.size))[: rarer.size]]
        else:
            copies = (uniforms(key, commoner.size - rarer.size) * rarer.size).astype(np.int64)
            others = np.concatenate([commoner, rarer[copies]])
        return rest(sample.take(np.concatenate([rarer, others])))
