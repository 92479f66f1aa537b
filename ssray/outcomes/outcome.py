"""An outcome is a package of parts. It needs only words, assumptions and formulas."""

import importlib
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ssray.base.errors import InputError
from ssray.base.phrases import with_article
from ssray.outcomes.parts.assumptions import Assumptions
from ssray.outcomes.parts.formulas import Formulas
from ssray.outcomes.parts.validator import Validator
from ssray.outcomes.parts.words import Words

if TYPE_CHECKING:
    from ssray.families.family import Family
    from ssray.outcomes.parts.simulator import Simulator


@dataclass(eq=False)
class Outcome:
    name: str
    words: Words
    formulas: Formulas
    # What a file holds of it:
    has_events: bool = False
    timed: bool = False
    graded: bool = False  # its event is to be above the most even split
    competing_words: Words | None = None  # where there are competing events
    link: str = ""  # from a predicted risk to a linear predictor

    @property
    def assumptions(self) -> Assumptions:
        return self.formulas.assumptions

    @cached_property
    def with_competing(self) -> "Outcome":
        return replace(self, words=self.competing_words or self.words)

    @cached_property
    def simulator(self) -> "Simulator":
        simulator: Simulator = self._part("simulator", "simulate or fit")
        return simulator

    @cached_property
    def validator(self) -> Validator:
        validator: Validator = self._part("validator", "validate a model of")
        return validator

    @property
    def family(self) -> "Family":
        return self.simulator.family

    def _part(self, part: str, doing: str) -> Any:
        """Imported on first use, so that the formulas start without Numba."""
        if not find_spec(module := f"ssray.outcomes.{self.name}.{part}"):
            raise InputError(
                f"ssray cannot {doing} {with_article(self.words.kind)} outcome. "
                "`ssray analytic` gives its formulas for developing a model.",
                key="scenario.outcome",
            )
        kind = getattr(importlib.import_module(module), f"{self.name.title()}{part.title()}")
        return kind(self.assumptions)
