"""What a search has seen so far."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.mle import Mle
from ssray.base.quantity import CONTROL, TWIN
from ssray.measures import summary
from ssray.measures.goals import Goal, ShareGoal
from ssray.results.batches import Batch, Fits, Request
from ssray.results.records import SearchPoint
from ssray.results.stored import Table
from ssray.runs import summaries
from ssray.runs.checks.troubled_fits import Sampled
from ssray.runs.replicates.controls import INCLUSION, SLOW_FITTED, Controls
from ssray.search.evidence import Count, Evidence
from ssray.search.peak import highest
from ssray.search.search import Round

_NEAR = 0.15  # in log n


@dataclass
class History:
    controls: Controls | None = None
    rounds: list[dict[int, Fits]] = field(default_factory=list)
    used: Counter[int] = field(default_factory=Counter)  # replicates so far, by n
    rows: list[Table] = field(default_factory=list)
    told: list[Round] = field(default_factory=list)  # the rounds, as a search takes them
    note: str = ""

    def request(self, n: int, count: int) -> Request:
        self.used[n] += count
        return Request(n, self.used[n] - count, self.used[n])

    def add_round(self, analysis: Analysis, batches: dict[Request, Batch]) -> None:
        self.rounds.append({request.n: batch.fits[0] for request, batch in batches.items()})
        for request, batch in batches.items():
            self.note = self.note or batch.note
            self.rows.append(self._rows(request, analysis, batch.fits[0]))

    def _rows(self, request: Request, analysis: Analysis, fits: Fits) -> Table:
        """A sample that only the twin saw has the twin's row."""
        shown = [
            quantity for quantity in fits.quantities if quantity.variant not in (TWIN, CONTROL)
        ]
        rows = summaries.table_rows(request, analysis.name, analysis, fits, shown, stage="search")
        if self.controls and self.controls.twinned:
            alone = fits[SLOW_FITTED] == 0.0
            for own in self.controls.measured:
                rows[str(own)] = np.where(alone, fits[own.as_its(TWIN)], fits[own])
            rows["stage"][alone], rows["method"][alone] = "twin", Mle.name
        return rows

    def tell(self, goals: list[Goal], results: dict[int, Fits]) -> None:
        if self.controls:
            self.told.append({n: self.controls.told(fits) for n, fits in results.items()})
        else:
            wanted = [goal.quantity for goal in goals]
            self.told.append({n: {k: fits[k] for k in wanted} for n, fits in results.items()})

    def absorb_check(self, value: int, fits: Fits) -> None:
        """The check of an answer that did not stand becomes a round of the search."""
        self.rounds.append({value: fits})
        for part in self.rows:
            part["stage"][part["stage"] == "answer"] = "search"

    @property
    def twins_alone(self) -> int:
        """Replicates that only the twin was fitted to."""
        return sum(int(np.count_nonzero(part["stage"] == "twin")) for part in self.rows)

    def near(self, n: int, goal: Goal) -> Sampled:
        """The replicates at about this n, or at the nearest where every sample was fitted."""
        whole = [part for part in self.rows if np.all(part.get(str(INCLUSION), 1.0) == 1.0)]
        gaps = [abs(math.log(part["n"][0] / n)) for part in whole]
        parts = [p for p, gap in zip(whole, gaps, strict=True) if gap <= max(_NEAR, min(gaps))]
        values, failure, separated = (
            np.concatenate([part[name] for part in parts])
            for name in (str(goal.quantity), "failure", "separated")
        )
        return Sampled(values, failure != "", separated > 0)

    def _evidence(self, goal: Goal, parts: list[Fits]) -> Evidence:
        if self.controls is None:
            return goal.evidence(np.concatenate([fits[goal.quantity] for fits in parts]))
        target = self.controls.targets[
            [*map(str, self.controls.goals)].index(str(goal.as_a_share()))
        ]
        told = [self.controls.told(fits)[target.quantity] for fits in parts]
        return target.evidence(np.concatenate(told))

    def _estimate(self, goal: Goal, parts: list[Fits]) -> tuple[float, float]:
        if self.controls is None or not isinstance(goal, ShareGoal):
            return goal.estimate(np.concatenate([fits[goal.quantity] for fits in parts]))
        count = self._evidence(goal, parts)
        assert isinstance(count, Count)
        return summary.share(count.hits, count.replicates)

    def worth(self, goal: Goal) -> int | None:
        """How many plain replicates the rounds were as precise as, if the score helped."""
        if not (self.controls and self.controls.pool_rows):
            return None
        parts = [fits for results in self.rounds for fits in results.values()]
        worth = sum(self._evidence(goal, [fits]).replicates for fits in parts)
        return worth if worth > sum(fits.size for fits in parts) else None

    def nearest_miss(self, goal: Goal) -> tuple[int, float]:
        """The n at which the goal came nearest to being met, and its statistic there."""
        by_n: dict[int, list[Fits]] = {}
        for results in self.rounds:
            for n, fits in results.items():
                by_n.setdefault(n, []).append(fits)
        best = highest({n: self._evidence(goal, parts) for n, parts in by_n.items()})
        return best, self._estimate(goal, by_n[best])[0]

    def log(self, goal: Goal) -> list[SearchPoint]:
        return [
            SearchPoint(
                round=number,
                n=n,
                replicates=fits.size,
                estimate=estimate,
                mcse=error,
                **summaries.counts(fits),
            )
            for number, results in enumerate(self.rounds)
            for n, fits in results.items()
            for estimate, error in [self._estimate(goal, [fits])]
        ]
