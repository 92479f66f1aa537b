"""Public data to try ssray on."""

from dataclasses import replace

from ssray.data.options import Data
from ssray.outcomes.outcome import Outcome

RAND_SOURCE = (
    "The example data are the RAND Health Insurance Experiment, as statsmodels ships them (public "
    "domain). A row is a person-year; frequent_visits is 10 or more visits to a doctor."
)


def rand_data(data: Data, outcome: Outcome) -> Data:
    """For a continuous outcome the number of visits is kept as it is; an ordinal one stops at 3."""
    from statsmodels.datasets import randhie

    frame = randhie.load_pandas().data
    visits = frame.pop("mdvis")
    events = outcome.has_events and not outcome.graded
    visits = visits.clip(upper=3) if outcome.graded else visits
    name = "frequent_visits" if events else "visits"
    frame[name] = (visits >= 10).astype(int) if events else visits
    return replace(data, example=None, path=frame, outcome=data.outcome or name)
