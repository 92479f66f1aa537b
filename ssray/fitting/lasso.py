"""Standard and modified lasso, on glmnet."""

from dataclasses import dataclass

from ssray.base.arrays import Floats
from ssray.fitting.folds import Folds
from ssray.fitting.glmnet_engine import (
    GLMNET_FAMILIES,
    GlmnetEngine,
    own_grid_length,
    require_glmnet,
)
from ssray.fitting.penalised import Engine, Modified, Penalised
from ssray.kernels.sample import Sample


@dataclass(frozen=True)
class Lasso(Penalised):
    name = "lasso"
    words = "with a lasso penalty"
    families = GLMNET_FAMILIES
    alpha = 1.0

    def check(self, family: int, predictors: int) -> None:
        require_glmnet(f"method={self.name}")

    def grid(self, sample: Sample, usual: Floats) -> Floats:
        return usual[: own_grid_length(sample, usual, self.alpha)]

    def engine_for(self, sample: Sample, grid: Floats, draws: list[Folds]) -> Engine:
        return GlmnetEngine(sample, grid, draws, self.alpha)


@dataclass(frozen=True)
class ModifiedLasso(Modified, Lasso):
    name = "modified_lasso"
