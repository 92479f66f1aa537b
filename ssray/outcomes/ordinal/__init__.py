"""Categories that have an order."""

from ssray.outcomes.ordinal.assumptions import OrdinalAssumptions
from ssray.outcomes.ordinal.formulas import OrdinalFormulas
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.words import Words

OUTCOME = Outcome(
    "ordinal",
    Words(
        kind="ordinal",
        model="proportional odds regression",
        in_r="polr",
        predicted="risk",
        ratio="odds ratio",
        coefficients_note="Each intercept is for the log odds of being above its category.",
    ),
    OrdinalFormulas(OrdinalAssumptions()),
    has_events=True,
    graded=True,
)
