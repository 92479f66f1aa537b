"""A time to an event, which may be censored."""

from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.words import Words
from ssray.outcomes.survival.assumptions import SurvivalAssumptions
from ssray.outcomes.survival.formulas import SurvivalFormulas

OUTCOME = Outcome(
    "survival",
    Words(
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
    ),
    SurvivalFormulas(SurvivalAssumptions()),
    has_events=True,
    timed=True,
    link="cloglog",
)
