"""A time to an event, which may be censored."""

from dataclasses import replace

from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.words import Words
from ssray.outcomes.survival.assumptions import SurvivalAssumptions
from ssray.outcomes.survival.formulas import SurvivalFormulas

_WORDS = Words(
    kind="time-to-event",
    model="Cox regression",
    usual_fit="maximum partial likelihood",
    in_r="coxph",
    predicted="risk",
    ratio="hazard ratio",
    labels={"c_statistic": "Harrell's C", "prevalence": "event proportion"},
    coefficients_note=(
        "Risk = 1 - exp(-exp(linear predictor)); the intercept is the log baseline hazard."
    ),
)
_WITH_COMPETING = replace(
    _WORDS,
    model="Fine-Gray regression",
    usual_fit="weighted partial likelihood",
    predicted="cumulative incidence",
    ratio="subdistribution hazard ratio",
    labels={"c_statistic": "Wolbers' C", "prevalence": "event proportion"},
    coefficients_note="Cumulative incidence = 1 - exp(-exp(linear predictor)), with the intercept.",
)

OUTCOME = Outcome(
    "survival",
    _WORDS,
    SurvivalFormulas(SurvivalAssumptions()),
    has_events=True,
    timed=True,
    competing_words=_WITH_COMPETING,
    link="cloglog",
)
