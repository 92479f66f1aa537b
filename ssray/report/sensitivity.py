"""How an answer would move if the assumptions were a little off."""

from dataclasses import replace
from typing import Any

from ssray.base import limits
from ssray.formulas.solving import rarer
from ssray.report.view import Grid, RunView
from ssray.report.words import key_name, number


def sensitivity(view: RunView, answer: int, refined: bool, simulated: bool) -> list[Grid]:
    """The answer, times the ratio by which a formula moves. Nothing where no formula fits."""
    outcome, scenario, key = view.outcome, view.scenario, view.outcome.assumptions.strength
    assert scenario is not None
    if not all(c.has_formula for c in view.criteria) or key not in view.assumed_keys():
        return []
    shares_given = [scenario.prevalence, scenario.events_by_rate]
    share = next(filter(None, shares_given if refined else shares_given[::-1]), None)
    # Where an R² stands for C, that is the C which it means.
    centre = getattr(scenario, key) or getattr(view.record.implied, key)
    low, high = limits.SCENARIO[key]
    strengths = [
        v for v in outcome.assumptions.near_strengths(centre) if low - 1e-9 <= v <= high + 1e-9
    ]
    shares: list[float | None] = [None]
    if share:
        near = (share + step * rarer(share) for step in (-0.2, 0.0, 0.2))
        shares = [v for v in near if limits.PREVALENCE[0] <= v <= limits.PREVALENCE[1]]

    def by_formula(strength: float, prevalence: float | None) -> int | None:
        changes: dict[str, Any] = dict.fromkeys(
            ("r2", "nagelkerke", "rate", "timepoint", "mean_follow_up")
        )
        changes |= {key: min(max(strength, low), high), "prevalence": prevalence}
        found = outcome.formulas.sizes(
            replace(scenario, **changes), view.criteria, ["refined"] if refined else []
        )
        # Of Riley's criteria only the first is about the slope.
        return found.refined if refined else found.riley_criteria[0] if simulated else found.riley

    if share not in shares or not (unit := by_formula(centre, share)):
        return []
    name, rows = "R²" if key == "r2" else "C", []
    for value in strengths:
        sizes = (by_formula(value, prevalence) for prevalence in shares)
        rows.append(
            [
                f"{name} {value:.3g}",
                *(number(round(answer * n / unit) if n else None) for n in sizes),
            ]
        )
    rows[strengths.index(centre)][shares.index(share) + 1] = f"▸ {answer:,}"
    source = "the refined formula" if refined else "Riley's criteria"
    how = f"From {source}, not from simulation."
    if simulated:
        how = (
            "The marked cell is the simulated answer. The others are not simulated: they scale it "
            f"as {source.replace('criteria', 'criterion for the slope')} scales, and are "
            "approximate."
        )
    header = [
        "",
        *("n" if v is None else f"{key_name('prevalence', outcome)} {v:.3g}" for v in shares),
    ]
    return [Grid("If the assumptions are a little off", header, rows, how)]
