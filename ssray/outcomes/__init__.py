"""One package an outcome. The layers above ask it, and never which one it is."""

import importlib

from ssray.outcomes.outcome import Outcome


def outcome_named(name: str, competing: bool = False) -> Outcome:
    outcome: Outcome = importlib.import_module(f"ssray.outcomes.{name}").OUTCOME
    return outcome.with_competing if competing else outcome
