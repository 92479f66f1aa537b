"""An analysis: steps, and then a method. Whatever resamples it repeats them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ssray.analysis.methods.method import Fit, Method
from ssray.analysis.methods.registry import METHODS, make_method
from ssray.analysis.steps import STEPS
from ssray.analysis.steps.imputation import Imputation
from ssray.analysis.steps.protection import Protection
from ssray.analysis.steps.step import Step
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.phrases import listed
from ssray.kernels.codes import NO_VARIATION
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
        if sample.has_gaps and not self.imputation:
            sample = sample.complete_rows()
        if sample.n < 2:
            return Fit(NO_VARIATION)
        if not self.steps:
            return self.method.fit(sample, key)
        step, rest = self.steps[0], partial(Analysis(self.method, self.steps[1:]).fit, key=key)
        # By its kind, so that it draws the same whatever else an analysis does.
        return step.fit(sample, substream(key, _FOR_STEPS + STEPS.index(type(step))), rest)

    @property
    def imputation(self) -> str:
        """Empty for complete cases."""
        return next((step.imputation for step in self.steps if isinstance(step, Imputation)), "")

    def for_complete_data(self) -> "Analysis":
        return Analysis(self.method, tuple(s for s in self.steps if not isinstance(s, Imputation)))

    def twin(self, method: Method) -> "Analysis":
        """A cheap analysis that forecasts this one."""
        return Analysis(method, tuple(filter(None, (step.for_a_twin() for step in self.steps))))

    @property
    def cost(self) -> float:
        """Roughly, in fits by maximum likelihood."""
        cost = self.method.cost
        for step in reversed(self.steps):
            cost = step.cost + step.repeats * (cost + 1.0 if step.repeats > 1 else cost)
        return cost

    def checked(self, outcome: str, variables: Sequence[frozenset[str]]) -> list[str]:
        """Refuses steps that do not suit, and gives notes on those that do nothing."""
        for step in self.steps:
            step.check_outcome(outcome)
            step.check(variables)
        stated = keys_stated(self.steps)
        if stated.get("balance") == "weights" and not self.method.takes_weights:
            raise InputError(
                f"method={self.name} takes no weights. Use method.balance=oversample, which does "
                "much the same, or method=mle.",
                key="method.balance",
            )
        notes: list[str] = []
        if "balance" in stated and "recalibrate" not in stated:
            notes.append(
                Caution(
                    "Balancing the outcomes makes the model's risks far too high for the rarer "
                    "one, at any n. Neither the calibration slope nor C shows that.",
                    "Leave the outcomes as they are, or recalibrate the model.",
                    "method.balance",
                )
            )
        if "unpenalised" in stated and not self.method.heeds_protection:
            beside = ", beyond keeping them through the screening" if "screen" in stated else ""
            notes += no_effect(["method.unpenalised"], f" on {self.name}{beside}")
        if "imputations" in stated and self.imputation != "multiple":
            notes += no_effect(["method.imputations"], " without method.imputation=multiple")
        return notes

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
        heeded = self.method.heeds_protection or self.selects
        steps = [step for step in self.steps if heeded or not isinstance(step, Protection)]
        before = listed(step.phrase() for step in steps if not step.comes_last)
        last = listed(step.phrase() for step in steps if step.comes_last)
        return text + (f", after {before}" if before else "") + (f", then {last}" if last else "")

    def config(self) -> dict[str, Any]:
        return self.method.config() | keys_stated(self.steps)


def make_analysis(spec: Any) -> Analysis:
    """From whatever names a method. A mapping may also hold the keys of steps."""
    if not isinstance(spec, Mapping):
        return Analysis(make_method(spec))
    options = dict(spec)
    steps = take_pieces(STEPS, options)
    if "imputations" in spec and not any(isinstance(step, Imputation) for step in steps):
        raise InputError(
            "method.imputations is for method.imputation=multiple.", key="method.imputations"
        )
    return Analysis(make_method(options), steps)


def _each_imputation(specs: Sequence[Any]) -> Iterator[Any]:
    """A list of imputations stands for the same method with each of them."""
    for spec in specs:
        if isinstance(spec, Mapping) and isinstance(ways := spec.get("imputation"), list | tuple):
            for way in ways:
                own = {k: v for k, v in spec.items() if k != "imputations" or way == "multiple"}
                yield own | {"imputation": way}
        else:
            yield spec


def make_analyses(spec: Any) -> dict[str, Analysis]:
    """One or a list, by label."""
    analyses: dict[str, Analysis] = {}
    found = [make_analysis(one) for one in _each_imputation(checks.as_list(spec))]
    differ = len({one.imputation for one in found}) > 1
    names = [f"{one.name}_{one.imputation or 'complete'}" if differ else one.name for one in found]
    for place, (name, one) in enumerate(zip(names, found, strict=True)):
        earlier = names[:place].count(name)
        analyses[f"{name}_{earlier + 1}" if earlier else name] = one
    if not analyses:
        raise InputError(
            f"method=[] names no method. Choose from: {', '.join(METHODS)}.", key="method"
        )
    return analyses


def keys_for(method: str) -> set[str]:
    """Its own, and those of the steps."""
    return {name for kind in (METHODS[method], *STEPS) for name in kind.declared()}
