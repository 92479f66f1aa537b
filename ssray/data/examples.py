"""Public data to try ssray on."""

from dataclasses import replace

from ssray.data.options import Data

RAND_SOURCE = (
    "The example data are the RAND Health Insurance Experiment, as statsmodels ships them (public "
    "domain). A row is a person-year; frequent_visits is 10 or more visits to a doctor."
)


def rand_data(data: Data, outcome: str) -> Data:
    """For a continuous outcome the number of visits is kept as it is."""
    from statsmodels.datasets import randhie

    frame = randhie.load_pandas().data
    visits = frame.pop("mdvis")
    name = "visits" if outcome == "continuous" else "frequent_visits"
    frame[name] = visits if outcome == "continuous" else (visits >= 10).astype(int)
    return replace(data, example=None, path=frame, outcome=data.outcome or name)
