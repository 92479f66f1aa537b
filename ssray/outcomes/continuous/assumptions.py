"""What is stated of a continuous outcome."""

from ssray.outcomes.parts.assumptions import Assumptions


class ContinuousAssumptions(Assumptions):
    strength, needs, assumes = "r2", ("r2", "predictors"), ("r2", "mean", "sd")

    def near_strengths(self, value: float) -> list[float]:
        return [value * step for step in (0.8, 0.9, 1.0, 1.1, 1.2)]

    def information(self, strength: float) -> float:
        return 1.0 / (1.0 / strength - 1.0)
