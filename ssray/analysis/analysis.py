"""An analysis: steps, and then a method. Whatever resamples it repeats them all."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ssray.analysis.methods.method import Fit, Method
from ssray.analysis.methods.registry import METHODS, make_method
from ssray.analysis.steps import STEPS
from ssray.analysis.steps.step import Step
from ssray.base.errors import InputError
from ssray.base.phrases import listed
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.settings import checks
from ssray.settings.pieces import keys_stated, take_pieces

_FOR_STEPS = 2**40  # a substream beyond those that a method uses


@dataclass(frozen=True)
class Analysis:
    method: Method
    steps: tuple[Step, ...] = ()

    def fit(self, sample: Sample, key: int) -> Fit:
        if not self.steps:
            return self.method.fit(sample, key)
        rest = partial(Analysis(self.method, self.steps[1:]).fit, key=key)
        return self.steps[0].fit(sample, substream(key, _FOR_STEPS + len(self.steps)), rest)

    @property
    def name(self) -> str:
        return self.method.name

    @property
    def random(self) -> bool:
        return self.method.random or any(step.random for step in self.steps)

    @property
    def selects(self) -> bool:
        return self.method.selects or any(step.selects for step in self.steps)

    @property
    def levels_off(self) -> str:
        """Why it stays short of the true model. Empty if it tends to that as n grows."""
        reasons = [*(step.levels_off for step in self.steps), self.method.levels_off]
        return " ".join(filter(None, reasons))

    @property
    def depends_on_effects(self) -> bool:
        """Whether it matters if the signal is spread over the predictors or lies in a few."""
        return self.selects or bool(self.method.levels_off)

    def phrase(self, model: str, usual_fit: str) -> str:
        text = self.method.phrase(model, usual_fit)
        return f"{text}, after {listed(s.phrase() for s in self.steps)}" if self.steps else text

    def config(self) -> dict[str, Any]:
        return self.method.config() | keys_stated(self.steps)


def make_analysis(spec: Any) -> Analysis:
    """From whatever names a method. A mapping may also hold the keys of steps."""
    if not isinstance(spec, Mapping):
        return Analysis(make_method(spec))
    options = dict(spec)
    steps = take_pieces(STEPS, options)
    return Analysis(make_method(options), steps)


def make_analyses(spec: Any) -> dict[str, Analysis]:
    """One or a list, by label."""
    analyses: dict[str, Analysis] = {}
    for one in map(make_analysis, checks.as_list(spec)):
        earlier = sum(other.name == one.name for other in analyses.values())
        analyses[f"{one.name}_{earlier + 1}" if earlier else one.name] = one
    if not analyses:
        raise InputError(
            f"method=[] names no method. Choose from: {', '.join(METHODS)}.", key="method"
        )
    return analyses


def keys_for(method: str) -> set[str]:
    """Its own, and those of the steps."""
    return {name for kind in (METHODS[method], *STEPS) for name in kind.declared()}
