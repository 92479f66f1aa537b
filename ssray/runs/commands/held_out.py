"""What a test set can show, and how large it has to be. It asks `validation`."""

from dataclasses import replace
from typing import Any

from ssray.base.errors import InputError
from ssray.outcomes.outcome import Outcome
from ssray.population.scenario import Scenario
from ssray.population.validating import Width
from ssray.results.records import ValidationRecord
from ssray.runs.commands.validation import ValidationRun
from ssray.runs.procedure import Procedure, within
from ssray.runs.settings import Settings

_FEWEST, _STUDIES = 10, 200
_TAKEN = ("prevalence", "c_statistic", "sd", "dropout", "competing", "horizon", "follow_up")


class HeldOut:
    """Its model is taken to be about as strong as the true one, and calibrated."""

    def __init__(self, outcome: Outcome, settings: Settings) -> None:
        self._outcome, self._settings = outcome, settings
        settings.width.check_outcome(outcome.name)
        for name in settings.test_widths:
            if name not in outcome.validator.measures:
                key = f"width.{name}"
                raise InputError(f"{key} does not apply to a {outcome.name} outcome.", key=key)

    def _validation(self, scenario: Scenario, **more: Any) -> Procedure[ValidationRecord]:
        stated = {name: value for name, value in scenario.stated().items() if name in _TAKEN}
        if not self._outcome.has_events:
            stated["r2"] = scenario.r2
        config = {"scenario": stated | {"outcome": scenario.outcome}, "seed": self._settings.seed}
        settings = Settings.read("validation", config | more)
        if "net_benefit" in self._settings.test_widths:
            settings = replace(settings, threshold=self._settings.threshold or scenario.prevalence)
        run = ValidationRun(settings)
        if not run.has_formula:
            run = ValidationRun(
                replace(settings, replicates=_STUDIES, precision=self._settings.precision)
            )
        record = (yield from within(f"test set{more.get('n', '')}", run.procedure())).record
        assert isinstance(record, ValidationRecord)
        return record

    def widths(self, scenario: Scenario, n: int) -> Procedure[dict[str, float | None]]:
        if n < _FEWEST:
            return {}
        return (yield from self._validation(scenario, n=n, width=self._settings.test_widths)).widths

    def size(self, scenario: Scenario) -> Procedure[int | None]:
        """For the widths that were given."""
        asked = dict.fromkeys(Width.declared()) | self._settings.test_widths
        found = yield from self._validation(scenario, width=asked)
        sizes = [found.by_measure.get(name) for name in self._settings.test_widths]
        return max(filter(None, sizes)) if all(sizes) else None
