"""Gaps, a test set and centres in a simulated study, as words and a table."""

from ssray.base.phrases import listed, percent
from ssray.observation.missing import Missing
from ssray.outcomes.outcome import Outcome
from ssray.report import words
from ssray.results.records import Holdout, SimulatedRecord


def features(record: SimulatedRecord) -> list[str]:
    """They follow "the study had"."""
    missing = Missing.of(record.config.get("missing", {}))
    found = missing.phrases(record.complete_share is not None, record.scenario.share is not None)
    found += [record.centres.phrase()] if record.centres else []
    if share := record.config.get("holdout"):
        found.append(f"a random {100 * share:.3g}% of participants set aside as a test set")
    return found


def _recruit(record: SimulatedRecord) -> str:
    assert record.data is not None
    usable = percent(record.data.rows / record.data.rows_read)
    return (
        f"Only {usable} of the data's rows could be used, so {record.recruit:,} participants have "
        f"to be recruited to give {record.n:,} such rows."
    )


def _split(split: Holdout, outcome: Outcome) -> list[str]:
    found = [f"{split.development:,} participants develop the model, and {split.test:,} test it."]
    widths = [
        f"{width:.2g} for {outcome.words.width_label(name)}"
        for name, width in split.widths.items()
        if width is not None
    ]
    if widths:
        found[0] += f" The test set's 95% intervals will have widths of about {listed(widths)}."
    return found


def _unsplit(record: SimulatedRecord, split: Holdout) -> list[str]:
    found = [f"With no split, {split.n_without:,} would do."] if split.n_without else []
    if split.without:
        parts = (
            f"{words.statistic_phrase(goal)} would be {words.estimate_and_error(goal)[0]}"
            for goal in split.without
        )
        first, *others = record.methods or [""]
        which = f" by {first}" if others else ""
        found.append(f"If all {record.n:,} developed the model{which}, {listed(parts)}.")
    advice = "That is usually the better plan: the bootstrap or cross-validation can then test it."
    return [" ".join([*found, advice])] if found else []


def facts(record: SimulatedRecord, outcome: Outcome) -> list[str]:
    """Sentences that belong with the answer, in a protocol too."""
    found = [_recruit(record)] if record.recruit else []
    if record.complete_share is not None:
        found.append(f"About {percent(record.complete_share)} of participants have complete data.")
    return found + (_split(record.holdout, outcome) if record.holdout else [])


def beside(record: SimulatedRecord, outcome: Outcome) -> list[str]:
    return facts(record, outcome) + (_unsplit(record, record.holdout) if record.holdout else [])
