"""Categories that have no order. They have formulas alone."""

from ssray.outcomes.multinomial.formulas import MultinomialAssumptions, MultinomialFormulas
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.words import Words

OUTCOME = Outcome(
    "multinomial",
    Words(
        kind="multinomial",
        model="multinomial logistic regression",
        in_r="multinom",
        authors="Pate",
        year=2023,
        labels={"c_statistic": "pairwise C-statistic", "pairwise_c": "pairwise C-statistics"},
    ),
    MultinomialFormulas(MultinomialAssumptions()),
)
