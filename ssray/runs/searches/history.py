"""Taking a search through its rounds, and what was seen on the way."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ssray.analysis.methods.method import Method
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.measures import summary
from ssray.measures.goals import Goal
from ssray.results.batches import Request
from ssray.results.records import SearchPoint
from ssray.results.stored import Table
from ssray.runs import summaries
from ssray.runs.procedure import Consult, Procedure, Simulate
from ssray.runs.replicates.simulation import Simulating
from ssray.runs.replicates.twin import Twinned
from ssray.search.bounds import Bounds, CountBounds
from ssray.search.evidence import Count, Evidence
from ssray.search.peak import highest
from ssray.search.search import Advice, Round

_NEAR = 0.15  # in log n


@dataclass
class History:
    twinned: Twinned | None = None
    rounds: list[dict[int, summaries.Columns]] = field(default_factory=list)
    used: Counter[int] = field(default_factory=Counter)  # replicates so far, by n
    rows: list[Table] = field(default_factory=list)
    told: list[Round] = field(default_factory=list)  # the rounds, as a search takes them
    note: str = ""

    def request(self, n: int, count: int) -> Request:
        self.used[n] += count
        return Request(n, self.used[n] - count, self.used[n])

    def tell(self, goals: list[Goal], results: dict[int, summaries.Columns]) -> None:
        def judged(columns: summaries.Columns) -> dict[str, Floats]:
            if self.twinned:
                return self.twinned.told(columns)
            return {goal.column: columns[goal.column] for goal in goals}

        self.told.append({value: judged(columns) for value, columns in results.items()})

    def absorb_check(self, value: int, columns: summaries.Columns) -> None:
        """The check of an answer that did not stand becomes a round of the search."""
        self.rounds.append({value: columns})
        for part in self.rows:
            part["stage"][part["stage"] == "answer"] = "search"

    @property
    def twins_alone(self) -> int:
        """Replicates that only the twin was fitted to."""
        return sum(int(np.count_nonzero(part["stage"] == "twin")) for part in self.rows)

    def near(self, n: int, column: str) -> summaries.Columns:
        """The replicates at about this n, or at the nearest where every sample was fitted."""
        whole = [part for part in self.rows if np.all(part.get("inclusion", 1.0) == 1.0)]
        gaps = [abs(math.log(part["n"][0] / n)) for part in whole]
        parts = [p for p, gap in zip(whole, gaps, strict=True) if gap <= max(_NEAR, min(gaps))]
        pooled = {
            key: np.concatenate([part[key] for part in parts])
            for key in ("failure", "separated", column)
        }
        return pooled | {"failure": pooled["failure"] != ""}

    def _evidence(self, goal: Goal, columns: summaries.Columns) -> Evidence:
        if self.twinned is None:
            return goal.evidence(columns[goal.column])
        target = self.twinned.targets[[*map(str, self.twinned.goals)].index(str(goal))]
        return target.evidence(self.twinned.told(columns)[target.column])

    def _estimate(self, goal: Goal, columns: summaries.Columns) -> tuple[float, float]:
        count = self._evidence(goal, columns)
        if not (self.twinned and isinstance(count, Count)):
            return goal.estimate(columns[goal.column])
        value, error = summary.share(count.hits, count.replicates)
        return value, error * math.sqrt(count.inflation)

    def nearest_miss(self, goal: Goal) -> tuple[int, float]:
        """The n at which the goal came nearest to being met, and its statistic there."""
        by_n: dict[int, list[summaries.Columns]] = {}
        for results in self.rounds:
            for n, columns in results.items():
                by_n.setdefault(n, []).append(columns)
        pooled = {
            n: {
                name: np.concatenate([part[name] for part in parts])
                for name in set.intersection(*map(set, parts))
            }
            for n, parts in by_n.items()
        }
        best = highest({n: self._evidence(goal, columns) for n, columns in pooled.items()})
        return best, self._estimate(goal, pooled[best])[0]

    def log(self, goal: Goal) -> list[SearchPoint]:
        return [
            SearchPoint(
                round=number,
                n=n,
                replicates=columns["failure"].size,
                estimate=estimate,
                mcse=error,
                **summaries.counts(columns),
            )
            for number, results in enumerate(self.rounds)
            for n, columns in results.items()
            for estimate, error in [self._estimate(goal, columns)]
        ]


def _rows(request: Request, method: Method, columns: summaries.Columns) -> Table:
    """A sample that only the twin saw has the twin's row."""
    rows = summaries.table_rows(request, method.name, method, columns, stage="search")
    if "twin_fitted" in rows:
        alone = rows["twin_fitted"] == 0.0
        for name in [name for name in rows if f"twin_{name}" in rows and name != "shrinkage"]:
            rows[name] = np.where(alone, rows[f"twin_{name}"], rows[name])
        rows["stage"][alone], rows["method"][alone] = "twin", Mle.name
    return {name: values for name, values in rows.items() if not name.startswith("twin_")}


def search(
    simulation: Simulating, goals: list[Goal], bounds: Bounds, history: History, afterwards: int = 0
) -> Procedure[Advice]:
    """`afterwards` is how many replicates will follow at the answer, for the progress display."""
    names, (method,) = list(dict.fromkeys(goal.column for goal in goals)), simulation.methods
    twinned = history.twinned
    while True:
        told = [{bounds.place(value): one[value] for value in one} for one in history.told]
        advice: Advice = yield Consult(
            "search", twinned.targets if twinned else goals, bounds, told
        )
        if advice.status is not None:
            return advice
        requests = [history.request(bounds.value(n), count) for n, count in advice.requests.items()]
        later = max(advice.replicates_left - sum(advice.requests.values()), 0)
        rows_after = (later + afterwards) * bounds.value(advice.n or bounds.start)
        value, ends = answer_of(advice, bounds)
        so_far = (value or 0, *ends) if ends else ()
        if twinned:
            twinned = twinned.next_round(history.rounds, advice.n and bounds.value(advice.n))
            names = twinned.columns
            rows_after //= 1 if twinned.forecasts else 4  # later rows will be cheaper
        batches = yield Simulate(
            "search",
            twinned or simulation,
            requests,
            names,
            _doing(advice, bounds),
            rows_after,
            so_far,
        )
        history.rounds.append({})
        for request, batch in zip(requests, batches, strict=True):
            columns = history.rounds[-1][request.n] = summaries.columns_of(batch, 0, names)
            history.note = history.note or batch.note
            history.rows.append(_rows(request, method, columns))
        history.tell(goals, history.rounds[-1])


def answer_of(advice: Advice, bounds: Bounds) -> tuple[int | None, list[int] | None]:
    """In the terms of what the run varies."""
    if advice.n is None or advice.interval is None:
        return None, None
    return bounds.value(advice.n), sorted(map(bounds.value, advice.interval))


def _doing(advice: Advice, bounds: Bounds) -> str:
    (value, ends), name = answer_of(advice, bounds), "p" if isinstance(bounds, CountBounds) else "n"
    if ends is None:
        return f"trying {name} = {' and '.join(f'{bounds.value(n):,}' for n in advice.requests)}"
    return f"{name} ≈ {value:,} ({ends[0]:,} to {ends[1]:,})"
