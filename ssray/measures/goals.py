"""A criterion with its numbers filled in, ready to judge replicates."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from ssray.base.arrays import Floats
from ssray.base.quantity import IMPROVEMENT, Quantity
from ssray.measures import summary
from ssray.measures.catalogue import HIGHER, LOWER, MEASURES, NEITHER, better_of
from ssray.measures.criterion import Criterion
from ssray.measures.summary import Estimate
from ssray.search.evidence import Count, Evidence, Margin, Range

NO_GAIN = 1e-7  # in a Brier score or a mean squared error


@dataclass(frozen=True)
class Goal(ABC):
    quantity: Quantity
    words: str  # the measure's name
    optimal: float
    target: float

    @abstractmethod
    def estimate(self, values: Floats) -> Estimate:
        """The statistic that is compared with the target."""

    @abstractmethod
    def evidence(self, values: Floats) -> Evidence: ...

    @property
    @abstractmethod
    def statistic(self) -> str: ...

    @abstractmethod
    def __str__(self) -> str: ...

    @property
    def in_words(self) -> str:
        """For a protocol: it follows "we required"."""
        return "that the " + str(self).replace("≥", "be at least").replace("≤", "be at most")

    def as_a_share(self) -> "ShareGoal | None":
        """The same goal as a share of acceptable replicates, if it can be put so."""
        return None

    def out_of_reach(self, consistent: bool) -> str | None:
        """Why no n is the answer. `consistent` says that the method tends to the true model."""
        return None

    def room(self, value: float) -> float | None:
        """How far inside what is acceptable a value is. None if more patients always help."""
        return None

    def never_reached(self) -> str | None:
        """If set, being met at every n means that the statistic never comes near the target."""
        return None

    @property
    def fewest_replicates(self) -> int:
        """At one n, for the statistic to be usable."""
        return 0

    @property
    def better(self) -> int:
        return better_of(self.quantity)

    def _beyond_the_best(self, value: float) -> bool:
        return self.better != NEITHER and self.better * (value - self.optimal) >= 0.0


@dataclass(frozen=True)
class ShareGoal(Goal):
    bounds: Range

    def estimate(self, values: Floats) -> Estimate:
        return summary.share(summary.count_within(values, self.bounds), values.size)

    def evidence(self, values: Floats) -> Evidence:
        return Count(summary.count_within(values, self.bounds), values.size, self.target)

    def as_a_share(self) -> "ShareGoal":
        return self

    def hits(self, values: Floats) -> Floats:
        return summary.within(values, self.bounds)

    @property
    def fewest_replicates(self) -> int:
        return math.ceil(10.0 / min(self.target, 1.0 - self.target))

    @property
    def event(self) -> str:
        lower, upper = self.bounds
        if lower is None:
            return f"{self.words} ≤ {upper:.4g}"
        if upper is None:
            return f"{self.words} ≥ {lower:.4g}"
        return f"{lower:.4g} ≤ {self.words} ≤ {upper:.4g}"

    @property
    def statistic(self) -> str:
        return f"Pr({self.event})"

    def __str__(self) -> str:
        return f"{self.statistic} ≥ {self.target:g}"

    @property
    def in_words(self) -> str:
        lower, upper = self.bounds
        if self.quantity == IMPROVEMENT and self.bounds == (0.0, None):
            return (
                f"a probability of at least {100 * self.target:g}% that the updated model is "
                "better than the existing one"
            )
        if lower is None or upper is None:
            place = f"at most {upper:.4g}" if lower is None else f"at least {lower:.4g}"
        else:
            place = f"between {lower:.4g} and {upper:.4g}"
        return f"a probability of at least {100 * self.target:g}% that the {self.words} is {place}"

    @property
    def _ends(self) -> tuple[float, float]:
        lower, upper = self.bounds
        return -math.inf if lower is None else lower, math.inf if upper is None else upper

    def room(self, value: float) -> float | None:
        lower, upper = self._ends
        return min(value - lower, upper - value) if self.better == NEITHER else None

    def out_of_reach(self, consistent: bool) -> str | None:
        lower, upper = self._ends
        if self.quantity.measure == IMPROVEMENT.measure and self.optimal < NO_GAIN:
            return "The existing model is already right, so an update can only add noise to it."
        if self._beyond_the_best(lower if self.better == HIGHER else upper):
            return f"No model has a {self.words} better than the true model's, {self.optimal:.4g}."
        # On the edge of a range, half of a two-sided measure's values fall outside for ever.
        on_edge = self.better == NEITHER and self.optimal in (lower, upper) and self.target >= 0.5
        if consistent and (on_edge or not lower <= self.optimal <= upper):
            return (
                f"As n grows the {self.words} tends to {self.optimal:.4g}, which is not inside the "
                "acceptable range: an n that met the criterion would miss it again when larger."
            )
        return None


@dataclass(frozen=True)
class CentreGoal(Goal):
    name: str  # "median" or "mean"
    side: int  # HIGHER: at least the target

    def estimate(self, values: Floats) -> Estimate:
        if self.name == "mean":
            return summary.mean(values)
        return summary.quantile(summary.ranked(values, self.quantity), 0.5)

    def as_a_share(self) -> ShareGoal | None:
        """The median meets the target when half the values do, and a count's error is known."""
        if self.name != "median":
            return None
        bounds = (self.target, None) if self.side == HIGHER else (None, self.target)
        return ShareGoal(self.quantity, self.words, self.optimal, 0.5, bounds)

    def evidence(self, values: Floats) -> Evidence:
        if share := self.as_a_share():
            return share.evidence(values)
        value, error = summary.mean(values)
        return Margin(self.side * (value - self.target), error, values.size)

    @property
    def statistic(self) -> str:
        return f"{self.name} {self.words}"

    def __str__(self) -> str:
        return f"{self.statistic} {'≥' if self.side == HIGHER else '≤'} {self.target:.4g}"

    def out_of_reach(self, consistent: bool) -> str | None:
        if self._beyond_the_best(self.target) or (consistent and self.target == self.optimal):
            return (
                f"The {self.statistic} tends to {self.optimal:.4g} as n grows, so no finite n is "
                f"the one at which it reaches {self.target:.4g}."
            )
        return None

    def room(self, value: float) -> float | None:
        return self.side * (value - self.target) if self.better == NEITHER else None

    def never_reached(self) -> str | None:
        if self.quantity.measure == "slope" and self.target > self.optimal:
            return f"The {self.statistic} never rises to {self.target:.4g}: it tends to 1."
        return None


@dataclass(frozen=True)
class SpreadGoal(Goal):
    name: str  # "sd" or "width"

    def estimate(self, values: Floats) -> Estimate:
        if self.name == "sd":
            return summary.sd(values)
        return summary.width(summary.ranked(values, self.quantity))

    def evidence(self, values: Floats) -> Evidence:
        value, error = self.estimate(values)
        value = max(value, 1e-300)
        # No tail is lighter than this; a lucky small error would take too much weight.
        relative = max(error / value, (0.6 if self.name == "sd" else 0.85) / math.sqrt(values.size))
        return Margin(math.log(self.target) - math.log(value), relative, values.size)

    @property
    def fewest_replicates(self) -> int:
        return 200 if self.name == "sd" else 600

    @property
    def statistic(self) -> str:
        return f"{'SD' if self.name == 'sd' else '95% interval width'} of {self.words}"

    def __str__(self) -> str:
        return f"{self.statistic} ≤ {self.target:.4g}"


def acceptable_range(criterion: Criterion, optimal: float) -> Range:
    if criterion.within is None:
        return criterion.lower, criterion.upper
    better = MEASURES[criterion.measure].better
    return (
        None if better == LOWER else optimal - criterion.within,
        None if better == HIGHER else optimal + criterion.within,
    )


def goals_of(
    criterion: Criterion, optimal: dict[Quantity, float], label: Callable[[Quantity], str]
) -> list[Goal]:
    """A goal for each person or subgroup, and each side of a centre that must be near its best."""
    goals: list[Goal] = []
    for quantity, best in optimal.items():
        if quantity.measure != criterion.measure or (quantity.group and not criterion.subgroups):
            continue
        common = (quantity, label(quantity), best)
        lower, upper = acceptable_range(criterion, best)
        if criterion.probability is not None:
            goals.append(ShareGoal(*common, criterion.probability, (lower, upper)))
        elif criterion.target is None:
            sides = [(lower, HIGHER), (upper, LOWER)]
            goals += [CentreGoal(*common, t, criterion.name, s) for t, s in sides if t is not None]
        elif criterion.name in ("sd", "width"):
            goals.append(SpreadGoal(*common, criterion.target, criterion.name))
        else:
            side = MEASURES[criterion.measure].better or (
                LOWER if criterion.target > best else HIGHER
            )
            goals.append(CentreGoal(*common, criterion.target, criterion.name, side))
    return goals
