"""A sweep: one command at many points, checked together and summarised in one table."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.records import digest, lookup, plain
from ssray.results.records import FAILED, SweepRecord
from ssray.runs.commands import make_run
from ssray.runs.run import Run
from ssray.runs.settings import Config
from ssray.settings import checks
from ssray.settings.presets import preset

_ALWAYS = {"status": "status", "n": "n", "n_lower": "interval.0", "n_upper": "interval.1"}
_OF_A_COUNT = {
    **{key: key for key in ("status", "n", "predictors")},
    **{"predictors_lower": "interval.0", "predictors_upper": "interval.1"},
}
_WHERE_KNOWN = {
    **{key: key for key in ("events", "recruit", "replicates", "failed_fits", "separated_fits")},
    **{key: key for key in ("more_needed", "power_at_n")},
    **{key: f"existing.{key}" for key in ("chance_better", "break_even")},
    **{key: f"analytic.{key}" for key in ("riley", "pavlou", "refined")},
}


@dataclass
class Sweep:
    command: str
    config: dict[str, Any]  # with the axes under "sweep"; it reruns the sweep
    points: list[dict[str, Any]]  # the swept values of each
    runs: list[Run]

    @property
    def names(self) -> list[str]:
        """Of the points' folders."""
        digits = len(str(len(self.runs) - 1))
        return [f"{number:0{digits}d}" for number in range(len(self.runs))]

    @property
    def fingerprint(self) -> str:
        return digest([[run.fingerprint for run in self.runs], self.points], sort_keys=False)

    @property
    def former_fingerprint(self) -> str:
        return digest([[run.former_fingerprint for run in self.runs], self.points], sort_keys=False)

    def row(self, number: int, record: Mapping[str, Any]) -> dict[str, Any]:
        """A point's line of the summary."""
        row = dict(plain(self.points[number]))
        always = _OF_A_COUNT if self.command == "predictors" else _ALWAYS
        row |= {name: lookup(record, path) for name, path in always.items() if name not in row}
        known = {name: lookup(record, path) for name, path in _WHERE_KNOWN.items()}
        known |= record.get("by_formula", {}) if self.command == "predictors" else {}
        for field, prefix in (("by_measure", "n"), ("widths", "width")):
            known |= {f"{prefix}_{name}": v for name, v in record.get(field, {}).items()}
        methods = record.get("methods", {})
        for method, block in methods.items():
            prefix = f"{method}_" if len(methods) > 1 else ""
            for measure, stats in block["measures"].items():
                for key in ("mean", "median", "sd", "prap") if stats["acceptable"] else ("mean",):
                    known[f"{prefix}{measure}_{key}"] = stats[key]
        for one in record.get("comparisons", []):
            pair = "_against_".join(one["methods"])
            known |= {f"{pair}_ahead": one["ahead"][-1], f"{pair}_from_n": one["from_n"]}
        for measure, stats in record.get("validation", {}).items():
            known[f"{measure}_corrected"] = lookup(stats, "corrected")
        known |= {name: one["value"] for name, one in record.get("performance", {}).items()}
        row |= {name: v for name, v in known.items() if v is not None and name not in row}
        largest = (
            record.get("curve")
            and "The measures are at the largest n; the point's folder has them all."
        )
        notes = filter(None, [record.get("message"), largest, *record.get("warnings", [])])
        return row | {"folder": self.names[number], "message": " ".join(notes) or None}

    def record(self, rows: list[dict[str, Any]]) -> SweepRecord:
        failed = [row for row in rows if row["status"] == FAILED]
        noted = [row for row in rows if row["message"] and row["status"] != FAILED]
        warnings = [f"Point {row['folder']} failed: {row['message']}" for row in failed[:5]]
        if noted:
            warnings.append(
                f"The summary's message column has a note for {len(noted)} of {len(rows)} points. "
                f"For point {noted[0]['folder']}: {noted[0]['message']}"
            )
        last = ("folder", "message")
        header = [*dict.fromkeys(key for row in rows for key in row if key not in last), *last]
        return SweepRecord(
            command="sweep",
            of=self.command,
            config=self.config,
            fingerprint=self.fingerprint,
            status=FAILED if failed else "done",
            swept=list(self.points[0]),
            parts=self.names,
            summary=[{key: row.get(key) for key in header} for row in rows],
            warnings=warnings,
        )


def grid(axes: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    for key, values in axes.items():
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or not len(values):
            raise InputError(f"The sweep over {key} needs a list of one or more values.")
    count = math.prod(len(values) for values in axes.values())
    if count > limits.SWEEP_POINTS:
        raise InputError(f"The sweep has {count:,} points; the limit is {limits.SWEEP_POINTS:,}.")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def with_values(config: Config, values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with values set by dotted key. Whole groups go first, so their keys can follow."""
    changed = dict(config)
    for key in sorted(values, key=lambda key: key.count(".")):
        group, _, rest = key.partition(".")
        changed[group] = _set(group, changed.get(group), rest, values[key]) if rest else values[key]
    return changed


def _set(group: str, current: Any, key: str, value: Any) -> Any:
    if isinstance(current, list | tuple):
        return [_set(group, item, key, value) for item in current]
    if isinstance(current, str):
        current = preset(group, current) if group == "scenario" else {"name": current}
    return with_values(checks.mapping_of(group, current), {key: value})


def make_sweep(
    command: str,
    config: Config,
    points: list[dict[str, Any]],
    configure: Callable[[dict[str, Any]], Config],
) -> Sweep:
    runs = []
    for point in points:
        try:
            runs.append(make_run(command, configure(point)))
        except InputError as error:
            where = " ".join(f"{key}={checks.show(value)}" for key, value in point.items())
            raise InputError(f"At the sweep's point {where}: {error}") from error
    return Sweep(command, dict(config), points, runs)
