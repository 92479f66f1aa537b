"""Taking a search through its rounds, and what was seen on the way."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ssray.measures.goals import Goal
from ssray.results.batches import Request
from ssray.results.records import SearchPoint
from ssray.results.stored import Table
from ssray.runs import tables
from ssray.runs.experiments import Simulation
from ssray.runs.steps import Consult, Simulate, Steps
from ssray.search.planner import Bounds
from ssray.search.search import Advice

_NEAR = 0.15  # in log n


@dataclass
class History:
    rounds: list[dict[int, tables.Columns]] = field(default_factory=list)
    used: Counter[int] = field(default_factory=Counter)  # replicates so far, by n
    rows: list[Table] = field(default_factory=list)
    note: str = ""

    def request(self, n: int, count: int) -> Request:
        self.used[n] += count
        return Request(n, self.used[n] - count, self.used[n])

    def near(self, n: int, column: str) -> tables.Columns:
        """The replicates at about this n, or at the nearest that was tried."""
        gaps = [abs(math.log(part["n"][0] / n)) for part in self.rows]
        parts = [p for p, gap in zip(self.rows, gaps, strict=True) if gap <= max(_NEAR, min(gaps))]
        pooled = {
            key: np.concatenate([part[key] for part in parts])
            for key in ("failure", "separated", column)
        }
        return pooled | {"failure": pooled["failure"] != ""}

    def log(self, goal: Goal) -> list[SearchPoint]:
        return [
            SearchPoint(
                round=number,
                n=n,
                replicates=columns["failure"].size,
                estimate=estimate,
                mcse=error,
                **tables.counts(columns),
            )
            for number, results in enumerate(self.rounds)
            for n, columns in results.items()
            for estimate, error in [goal.estimate(columns[goal.column])]
        ]


def search(
    simulation: Simulation, goals: list[Goal], bounds: Bounds, history: History, afterwards: int = 0
) -> Steps[Advice]:
    """`afterwards` is how many replicates will follow at the answer, for the progress display."""
    names, (method,) = list(dict.fromkeys(goal.column for goal in goals)), simulation.methods
    while True:
        told = [
            {n: {name: columns[name] for name in names} for n, columns in results.items()}
            for results in history.rounds
        ]
        advice: Advice = yield Consult("search", goals, bounds, told)
        if advice.status is not None:
            return advice
        requests = [history.request(n, count) for n, count in advice.requests.items()]
        later = max(advice.replicates_left - sum(advice.requests.values()), 0)
        rows_after = (later + afterwards) * (advice.n or bounds.start)
        batches = yield Simulate("search", simulation, requests, names, _doing(advice), rows_after)
        history.rounds.append({})
        for request, batch in zip(requests, batches, strict=True):
            columns = history.rounds[-1][request.n] = tables.columns_of(batch, 0, names)
            history.note = history.note or batch.note
            history.rows.append(
                tables.table_rows(request, method.name, method, columns, stage="search")
            )


def _doing(advice: Advice) -> str:
    if advice.n is None or advice.interval is None:
        return f"trying n = {' and '.join(f'{n:,}' for n in advice.requests)}"
    return f"n ≈ {advice.n:,} ({advice.interval[0]:,} to {advice.interval[1]:,})"
