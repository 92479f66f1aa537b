"""What a reader has to know about the fits that failed or separated."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.firth import Firth
from ssray.analysis.methods.method import Unpenalised
from ssray.base.arrays import Flags, Floats
from ssray.base.notes import Caution
from ssray.base.phrases import percent
from ssray.measures.goals import Goal
from ssray.outcomes.outcome import Outcome
from ssray.results.batches import Request
from ssray.results.records import MethodResult

Blocks = Mapping[str, MethodResult]

_MOST_NAMED = 5
_MOST_LEFT_OUT = 0.05
# In SDs of one replicate. This much moves a PrAP of 0.8 by 0.018, and n by about 5%.
_DECIDING_SHIFT = 0.045


class Sampled(NamedTuple):
    """One quantity in some replicates."""

    values: Floats
    failed: Flags
    separated: Flags


def by_column(shares: Mapping[str, float]) -> str:
    named = [f"{name!r} in {percent(share)}" for name, share in list(shares.items())[:_MOST_NAMED]]
    more = len(shares) - len(named)
    return ", ".join(named) + (f" and {more} more" if more else "")


def remedy(analysis: Analysis, outcome: Outcome) -> str:
    method = analysis.method
    if not isinstance(method, Unpenalised):
        return ""
    if isinstance(method, Firth):
        return "Leaving out rare predictors, or merging rare groups, would help."
    if outcome.family.code in Firth.families:
        return "Firth's penalty (method=firth) keeps every estimate finite."
    return "A ridge penalty (method=ridge) keeps every estimate finite."


def separated_fit(names: list[str], analysis: Analysis, outcome: Outcome) -> list[str]:
    """For one fit to the user's own rows."""
    listed = ", ".join(map(repr, names[: 2 * _MOST_NAMED]))
    if len(names) > 2 * _MOST_NAMED:
        listed += ", ..."
    caution = Caution(
        f"This fit is separated: the data give no finite estimate for {listed}. Those coefficients "
        f"are where R's {outcome.words.in_r} stops, or 0 for a constant or aliased column, and "
        f"cannot be trusted.",
        advice=remedy(analysis, outcome),
        key="method",
    )
    return [caution] if names else []


def fit_warnings(
    blocks: Blocks, analyses: Mapping[str, Analysis], request: Request, outcome: Outcome, note: str
) -> list[str]:
    warnings, total = [], request.size
    for name, block in blocks.items():
        fits = f"of {total:,} {name} fits"
        if block.failed_fits:
            reasons = "; ".join(f"{why}: {count:,}" for why, count in block.failures.items())
            warnings.append(
                f"{block.failed_fits:,} {fits} failed at n = {request.n:,} ({reasons}). They "
                "count as unacceptable and rank worst; means and SDs omit them."
            )
        if block.separated_fits:
            warnings.append(
                f"{block.separated_fits:,} {fits} at n = {request.n:,} were separated, with no "
                f"finite estimate for a predictor: {by_column(block.separated_by_column)}."
            )
        warnings += [
            f"The {outcome.words.label(measure)} is undefined for {values.undefined:,} {fits}, as "
            "when a model keeps no predictor. They count like failed fits."
            for measure, values in block.measures.items()
            if values.undefined
        ]
    warnings += _left_out_of_means(blocks, analyses, request, outcome)
    return warnings + ([f"The learner's first error was {note}"] if note else [])


def _left_out_of_means(
    blocks: Blocks, analyses: Mapping[str, Analysis], request: Request, outcome: Outcome
) -> list[str]:
    cautions: list[str] = []
    for name, block in blocks.items():
        undefined = {key: stats.undefined for key, stats in block.measures.items()}
        worst = max(undefined, key=lambda key: undefined[key])
        share = (block.failed_fits + undefined[worst]) / request.size
        if share > _MOST_LEFT_OUT:
            what = f"the {outcome.words.label(worst)}" if undefined[worst] else "each measure"
            model = analyses[name].phrase(outcome.words.model, outcome.words.usual_fit)
            which = f" ({model})" if len(blocks) > 1 else ""
            cautions.append(
                Caution(
                    f"At n = {request.n:,} the mean and SD of {what} leave out the "
                    f"{percent(share)} of fits that gave no value{which}, and so may flatter it.",
                    advice=remedy(analyses[name], outcome),
                    key="method",
                )
            )
    return cautions


def deciding_fits(
    goal: Goal, sampled: Sampled, analysis: Analysis, outcome: Outcome, what: str = "this answer"
) -> list[Caution]:
    """A caution, if the goal's statistic would be clearly another without the troubled fits."""
    values, failed, separated = sampled.values, sampled.failed, sampled.separated & ~sampled.failed
    sound = values[~(failed | separated)]
    if sound.size == values.size:
        return []
    value, error = goal.estimate(values)
    without = goal.estimate(sound).value if sound.size > 1 else math.nan
    if abs(without - value) <= _DECIDING_SHIFT * error * math.sqrt(values.size) < math.inf:
        return []
    kinds = {"separated": separated, "failed": failed}
    seen = {kind: float(np.mean(flags)) for kind, flags in kinds.items() if flags.any()}
    shares = " and ".join(f"{percent(share)} {kind}" for kind, share in seen.items())
    rest = ""
    if math.isfinite(without) and math.isfinite(value):
        rest = f" Among the others {goal.statistic} is {without:.3g}, against {value:.3g} for all."
    return [
        Caution(
            f"{' and '.join(seen).capitalize()} fits decide {what}: of the fits near it, "
            f"{shares}.{rest}",
            advice=remedy(analysis, outcome),
            key="method",
        )
    ]
