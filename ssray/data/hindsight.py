"""Columns that seem to be known only after the outcome. They are used, with a caution."""

import re

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ssray.base.arrays import Floats
from ssray.data.columns import Column
from ssray.data.names import words_of
from ssray.data.notes import Remark

_UNIT = r"(times?|days?|weeks?|wks?|months?|mos?|mths?|years?|yrs?|(?<= )[dmy]$)"
_SURVIVAL = r"(os|pfs|dfs|rfs|efs|dss|css)"
_END = (
    r"(death|dth|dead|died|event|outcome|endpoint|censor(ing|ed)?|cens|relapse|recurrence|"
    rf"progression|failure|end|exit|last (contact|seen|visit)|{_SURVIVAL})"
)
_FOLLOWED = r"(follow(ed)? ?up|f ?up?|lenfol|surv(ival|ived)?|at risk)"
_FILLER = (
    r"(of|in|to|until|till|total|overall|free|last|length|len|duration|dur|person|obs|observation|"
    r"observed|\d+)"
)
# A name that is made of nothing but such words.
_TIME = re.compile(
    rf"(t |(?=.*({_UNIT}|{_END}|{_FOLLOWED})))(({_UNIT}|{_END}|{_FOLLOWED}|{_FILLER}) ?){{1,7}}"
)
_SURELY_TIME = re.compile(
    rf"\b{_FOLLOWED}(\b|{_UNIT})|(\b|{_UNIT})(to|until|till|2) ?{_END}\b"
    rf"|\b({_SURVIVAL}|person|obs|observation|death|event|censor(ing)?) ?{_UNIT}"
    r"|\btime ?(death|dth|event|outcome)\b"
)
_STANDARD_TIME = re.compile(r"permth (int|exm)")  # in the NHANES mortality files
_MAYBE_TIME = re.compile(
    r"[a-z]{1,2} ?time|time[a-z]{2,4}|t|tt[dep]|pyears|pyrs|los|(length of )?stay( days)?|aval|"
    rf"dur(ation)?( (in )?{_UNIT})?"
)
_PLAIN_TIME = re.compile(rf"s?time( (in )?{_UNIT})?")
_CALENDAR = ("year", "yr", "month", "week", "day")
_LATER = re.compile(
    r"\bat (death|event|censoring|exit|(last |end of )?follow ?up|last (contact|visit))\b"
    r"|\b(cause|place|year|age|day|month) of death\b|\bdeath (cause|place|year|age)\b"
)
_RELATIVE = re.compile(
    r"\b((grand)?(mother|father|parent)|[mp]aternal|parental|sibling|brother|sister|spouse|partner|"
    r"relative|family|donor)s?\b"
)
_AN_OUTCOME = re.compile(
    r"death|dead|died|deceased|mort|alive|surviv|status|outcome|event|endpoint|cens|cause|"
    r"discharge|disposition|composite|\bmace\b|autopsy|expire"
)
_FEW = 12  # values; more are a measurement
_ENOUGH = 10  # rows of each outcome
_SURELY, _CHANCE = -ndtri(1e-3), 1e-6

_COST = (
    "A model cannot use what is known only after the outcome: it would look too good, and need "
    "too few patients"
)


def _looks_like(kind: str) -> Remark:
    several = f"look like things that are known only afterwards. {_COST}"
    return Remark(f"looks like {kind}. {_COST}", several, kind, caution=True)


FOLLOW_UP = _looks_like("a follow-up time")
RECODING = _looks_like("a recoding of the outcome")
RECORDED_LATER = _looks_like("something recorded at the end of follow-up")


def _rank_correlation(one: Floats, other: Floats) -> float:
    known = ~np.isnan(one + other)
    if known.sum() < 2 * _ENOUGH or np.ptp(one[known]) == 0.0 or np.ptp(other[known]) == 0.0:
        return 0.0
    return float(pd.Series(one[known]).rank().corr(pd.Series(other[known]).rank()))


def _ends_together(values: Floats, y: Floats) -> bool:
    """Those with no event reach the study's end, and the events are spread out before it."""
    cases, others, end = values[y > 0.0], values[y == 0.0], values.max()
    return bool(
        min(cases.size, others.size) >= _ENOUGH
        and np.mean(others == end) > 0.7
        and np.mean(cases == end) < 0.05
        and np.unique(cases).size > _FEW
    )


def _starts_near_zero(values: Floats) -> bool:
    """As follow-up does, and an age or a length of gestation does not. Two may be slips."""
    return bool(np.partition(values, 2)[2] < 0.5 * np.median(values))


def _is_follow_up(name: str, outcome: str, values: Floats, y: Floats) -> bool:
    distinct = np.unique(values).size
    if values.min() < 0.0 or distinct <= 3 or name in _CALENDAR:
        return False
    # "Days to stroke" is a follow-up time if stroke is the outcome.
    named = rf"(\b|(?<=^time)){re.escape(outcome)}\b"
    words = re.sub(named, "outcome", name) if len(outcome) > 2 else name
    timelike = len(words) < 40 and _TIME.fullmatch(words)
    hinted = _SURELY_TIME.search(words)
    if (timelike and hinted) or (_PLAIN_TIME.fullmatch(name) and distinct > 2 * _FEW):
        return True
    if _STANDARD_TIME.fullmatch(name):
        return True
    vague = (timelike or _MAYBE_TIME.fullmatch(name)) and _starts_near_zero(values)
    if vague or (hinted and re.search(rf"\b{_UNIT}", words)):
        # An event ends follow-up early. In "alive" and its like, 1 may stand for no event.
        shorter = -_rank_correlation(values, y) * np.sqrt(y.size)
        if shorter > _SURELY or (
            re.search("alive|surviv|cens|cnsr", outcome) and -shorter > _SURELY
        ):
            return True
    return _ends_together(values, y) or _ends_together(values, 1.0 - y)


def _recodes_an_event(name: str, outcome: str, values: Floats, y: Floats) -> bool:
    places = np.unique(values, return_inverse=True)[1]
    rows, events = np.bincount(places), np.bincount(places, y)
    rarer = min(events.sum(), y.size - events.sum())
    if rarer < _ENOUGH or rows.size > min(y.size / 5, 4 * _FEW):
        return False
    if np.minimum(events, rows - events).sum() <= 0.05 * rarer:  # all but a few disagreements
        return True
    if not (_AN_OUTCOME.search(name) or re.search(rf"\b{re.escape(outcome)}\b", name)):
        return False
    # Death within 30 days is part of death, and death is part of a composite.
    for alike, share in ((events == rows, y.mean()), (events == 0.0, 1.0 - y.mean())):
        if (share ** rows[alike] < _CHANCE).any():
            return True
    return False


def _recodes_a_measurement(values: Floats, y: Floats) -> bool:
    """Bands of it, or a change of scale."""
    ends = pd.Series(y).groupby(values).agg(["min", "max"]).sort_values(["min", "max"])
    if len(ends) > _FEW:
        return abs(_rank_correlation(values, y)) > 0.999
    apart = ends["min"].to_numpy()[1:] >= ends["max"].to_numpy()[:-1]
    return bool(apart.all() and y.size - np.unique(values, return_counts=True)[1].max() >= _ENOUGH)


def known_later(column: Column, known: Column, time: Floats | None, events: bool) -> Remark | None:
    """Judged on the rows whose outcome is `known`."""
    name, outcome = words_of(column.name), words_of(known.name)
    values, y = column.values[~column.missing], known.values[~column.missing]
    if not events:
        return RECODING if _recodes_a_measurement(values, y) else None
    if _RELATIVE.search(name) and not _RELATIVE.search(outcome):
        name = ""  # another person's death is history, so only the values can tell
    if _LATER.search(name):
        return RECORDED_LATER
    if column.levels is None and _is_follow_up(name, outcome, values, y):
        return FOLLOW_UP
    if time is not None and _rank_correlation(column.values, time) > 0.99:
        return FOLLOW_UP
    return RECODING if _recodes_an_event(name, outcome, values, y) else None
