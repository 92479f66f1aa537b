"""Running a study's steps, and setting its figures beside the published ones."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ssray.api.result import Result
from ssray.api.runner import Runner, claimed
from ssray.base.errors import RunError
from ssray.base.notes import no_effect
from ssray.base.records import digest, lookup
from ssray.formulas.pavlou import slope_sd
from ssray.results.records import FAILED, StudyRecord
from ssray.runs.commands.study import Study


def _result(config: dict[str, Any], parts: dict[str, Result], **fields: Any) -> Result:
    record = StudyRecord(
        command="study", config=config, fingerprint=digest(config), parts=list(parts), **fields
    )
    return Result(record, parts=parts)


def run_study(study: Study, runner: Runner, path: Path | None, part: bool = False) -> Result:
    definition, points = study.definition, study.points
    with claimed(path, "study", definition, digest(definition)) as folder:
        if earlier := runner.finished(folder, part):
            runner.report(earlier)
            return earlier
        steps: dict[str, Result] = {}
        records: list[dict[str, Any]] = [{} for _ in points]  # by point, then by step
        for name in definition["steps"]:
            runner.progress.say(f"{study.name}: step {name}")
            sweep = study.sweep(name, lambda point, source: lookup(records[point], source))
            steps[name] = runner.sweep(sweep, path and path / name, part=True)
            if steps[name].status == FAILED:
                raise RunError(f"Study {study.name}, step {name}: {steps[name].warnings[0]}")
            for number, record in enumerate(records):
                record[name] = steps[name].part(number).to_dict()
        rows = [
            _row(definition, point, record) for point, record in zip(points, records, strict=True)
        ]
        compared = [
            name
            for name in definition["table"]
            if any(row.get(f"{name}_paper") is not None for row in rows)
        ]
        shown = [
            key
            for name in definition["table"]
            for key in ([name, f"{name}_paper"] if name in compared else [name])
        ]
        result = _result(
            definition,
            steps,
            title=definition["title"],
            swept=list(definition["sweep"]),
            summary=rows,
            shown=[*definition["sweep"], *shown],
            agreement=[_agreement(name, rows) for name in compared],
            warnings=_if_rough(study)
            + no_effect(study.unused_settings, " on any step of this study")
            + [f"Step {name}: {note}" for name, step in steps.items() for note in step.warnings],
        )
        if folder:
            folder.save(result)
            runner.report(result)
    return result


def run_all(studies: Sequence[Study], runner: Runner, path: Path) -> Result:
    config = {
        "studies": [study.name for study in studies],
        "quick": studies[0].quick,
        "seed": studies[0].seed,
    }
    with claimed(path, "study", config, digest(config)) as folder:
        assert folder is not None
        if earlier := runner.finished(folder):
            runner.report(earlier)
            return earlier
        parts = {study.name: run_study(study, runner, path / study.name, True) for study in studies}
        result = _result(
            config,
            parts,
            title="The paper's figures and tables",
            swept=["study"],
            summary=[{"study": name, "title": part["title"]} for name, part in parts.items()],
            shown=["study", "title"],
            agreement=[
                f"{name}, {line}" for name, part in parts.items() for line in part["agreement"]
            ],
            warnings=_if_rough(studies[0]),
        )
        folder.save(result)
        runner.report(result)
    return result


def _row(
    definition: Mapping[str, Any], point: dict[str, Any], records: dict[str, Any]
) -> dict[str, Any]:
    row = dict(point)
    for name, source in definition["columns"].items():
        if not isinstance(source, Mapping):
            row[name] = lookup(records, source)
        elif "ratio" in source:
            top, bottom = (row[part] for part in source["ratio"])
            row[name] = top / bottom if top is not None and bottom else None
        else:
            row[name] = _approximate_sd(records[source["pavlou_sd"]])
    # A published row names a swept key by its last word.
    matching = (
        paper
        for paper in definition["published"]
        if all(paper.get(key.rpartition(".")[2]) == value for key, value in point.items())
    )
    paper: dict[str, Any] = next(matching, {})
    published = {name for paper in definition["published"] for name in paper}
    return row | {
        f"{name}_paper": paper.get(name) for name in definition["columns"] if name in published
    }


def _approximate_sd(record: Mapping[str, Any]) -> float | None:
    scenario, mean = record["scenario"], lookup(record, "measures.slope.mean")
    if mean is None or scenario["outcome"] != "binary":
        return None
    return slope_sd(scenario["prevalence"], scenario["c_statistic"], record["n"], mean)


def _agreement(name: str, rows: list[dict[str, Any]]) -> str:
    ours, paper = np.array([(row[name], row[f"{name}_paper"]) for row in rows], float).T
    known = ~np.isnan(ours + paper)
    gaps, style = (ours - paper)[known], "+.4f"
    if not gaps.size:
        return f"{name}: no value to compare"
    if name == "n" or (name.startswith("n_") and name != "n_ratio"):
        gaps, style = gaps / paper[known], "+.1%"
    if gaps.size == 1:
        return f"{name}: ours less the paper's is {gaps[0]:{style}}"
    return (
        f"{name}: over {gaps.size} values, ours less the paper's is {gaps.mean():{style}} on "
        f"average, from {gaps.min():{style}} to {gaps.max():{style}}"
    )


def _if_rough(study: Study) -> list[str]:
    return ["quick=true: these figures are rough."] if study.quick else []
