"""An event that happens or does not."""

from ssray.outcomes.binary.assumptions import BinaryAssumptions
from ssray.outcomes.binary.formulas import BinaryFormulas
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.words import Words

OUTCOME = Outcome(
    "binary",
    Words(
        kind="binary", model="logistic regression", in_r="glm", predicted="risk", ratio="odds ratio"
    ),
    BinaryFormulas(BinaryAssumptions()),
    has_events=True,
    link="logit",
)
