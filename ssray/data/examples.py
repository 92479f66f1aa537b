"""Public data to try ssray on."""

from dataclasses import replace

from ssray.data.options import Data

RAND_SOURCE = (
    "The example data are the RAND Health Insurance Experiment, as statsmodels ships them (public "
    "domain). A row is a person-year; frequent_visits is 10 or more visits to a doctor."
)


def rand_data(data: Data, events: bool) -> Data:
    """For a continuous outcome the number of visits is kept as it is."""
    from statsmodels.datasets import randhie

    frame = randhie.load_pandas().data
    visits = frame.pop("mdvis")
    name = "frequent_visits" if events else "visits"
    frame[name] = (visits >= 10).astype(int) if events else visits
    return replace(data, example=None, path=frame, outcome=data.outcome or name)
