"""The `centres.*` keys."""

from dataclasses import dataclass

from ssray.base.phrases import counted
from ssray.settings.keys import VALIDATED, Group, key, number, whole

MOST_ICC = MOST_SLOPE_SD = 0.5


@dataclass(frozen=True)
class Centres(Group):
    prefix = "centres"

    count: int | None = key(
        None, whole(1, 100_000), "how many centres, of equal size", outcomes=VALIDATED
    )
    icc: float | None = key(
        None,
        number(0.0, MOST_ICC),
        "their intraclass correlation: how their outcomes differ",
        outcomes=VALIDATED,
    )
    slope_sd: float | None = key(
        None,
        number(0.0, MOST_SLOPE_SD),
        "the SD of the calibration slope between them",
        outcomes=VALIDATED,
    )

    @property
    def differ(self) -> bool:
        return bool(self.icc or self.slope_sd)

    def phrase(self) -> str:
        """It follows "the study had"."""
        return (
            f"{counted(self.count or 0, 'centre')} of equal size, drawn afresh for each simulated "
            f"study with an intraclass correlation of {self.icc or 0:.2g} and an SD of "
            f"{self.slope_sd or 0:.2g} in their calibration slopes (models were judged in all such "
            "centres together)"
        )
