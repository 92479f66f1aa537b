"""What follows if an event and its competitor each come at a constant rate."""

import math
from typing import NamedTuple

from scipy.optimize import brentq

_LONGEST = 50.0  # times the mean wait for either event


class ConstantRates(NamedTuple):
    """For each unit of time that a person is followed."""

    event: float
    competing: float

    def risk(self, time: float) -> float:
        """The cumulative incidence."""
        either = self.event + self.competing
        return -math.expm1(-either * time) * self.event / either if self.event else 0.0

    def mean_follow_up(self, length: float, dropout: float) -> float:
        leaving = (self.event + self.competing) * length - math.log1p(-dropout)
        return length * -math.expm1(-leaving) / leaving

    def length(self, mean: float, dropout: float) -> float:
        """Of the follow-up that has this mean."""
        longest = _LONGEST / (self.event + self.competing)
        if self.mean_follow_up(longest, dropout) <= mean:
            return longest
        return float(brentq(lambda t: self.mean_follow_up(t, dropout) - mean, mean, longest))
