"""A measurement."""

from ssray.outcomes.continuous.assumptions import ContinuousAssumptions
from ssray.outcomes.continuous.formulas import ContinuousFormulas
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.words import Words

OUTCOME = Outcome(
    "continuous",
    Words(
        kind="continuous",
        model="linear regression",
        usual_fit="least squares",
        in_r="lm",
        labels={"r2": "R²"},
    ),
    ContinuousFormulas(ContinuousAssumptions()),
)
