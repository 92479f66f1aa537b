"""Predictors that are known to matter, and so are never shrunk or dropped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ssray.analysis.methods.method import Fit
from ssray.analysis.steps.step import Step
from ssray.base.errors import InputError
from ssray.base.phrases import listed
from ssray.kernels.sample import Sample
from ssray.settings import checks
from ssray.settings.keys import NAMES, key


@dataclass(frozen=True)
class Protection(Step):
    random = misleads_a_bootstrap = False

    unpenalised: tuple[str, ...] | None = key(
        None, NAMES, "predictors that are never shrunk or dropped, as [age,sex] or [x1,x2]"
    )

    def phrase(self) -> str:
        return f"exempting {listed(self.unpenalised or ())} from penalties and selection"

    def _protected(self, variables: Sequence[frozenset[str]]) -> tuple[bool, ...]:
        names = {f"x{name}" if name.isdigit() else name for name in self.unpenalised or ()}
        return tuple(own <= names | set(self.unpenalised or ()) for own in variables)

    def check(self, variables: Sequence[frozenset[str]]) -> None:
        known = list(dict.fromkeys(name for own in variables for name in sorted(own)))
        for name in self.unpenalised or ():
            if f"x{name}" not in known:
                checks.choice("method.unpenalised", name, known)
        if all(self._protected(variables)) or not self.unpenalised:
            raise InputError(
                "method.unpenalised must name some of the predictors, but not all of them.",
                key="method.unpenalised",
            )

    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        units = sample.units._replace(protected=self._protected(sample.units.variables))
        return rest(replace(sample, units=units))
