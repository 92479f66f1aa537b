"""One package an outcome. The layers above ask it, and never which one it is."""

import importlib

from ssray.outcomes.outcome import Outcome


def outcome_named(name: str) -> Outcome:
    outcome: Outcome = importlib.import_module(f"ssray.outcomes.{name}").OUTCOME
    return outcome
