"""How an outcome, its model and its measures are named in prose."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ssray.base.quantity import Quantity
from ssray.measures.catalogue import MEASURES

_OBSERVED_ONLY = {"oe": "O/E", "c_difference": "difference in C"}
_IN_VALIDATION = {
    "net_benefit": "standardised net benefit",
    "residual_variance": "residual variance",
    "c_difference": "the difference in C",
    "power": "power",
    "all": "all at once",
}


@dataclass(frozen=True, kw_only=True)
class Words:
    kind: str
    model: str
    in_r: str  # the function that fits it
    usual_fit: str = "maximum likelihood"
    authors: str = "Riley"  # of the usual criteria for the sample size
    year: int = 2019
    predicted: str = "value"
    ratio: str = ""  # what the exponential of a coefficient is
    coefficients_note: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # for measures and keys of its own

    def label(self, what: Quantity | str) -> str:
        """Text is a quantity's name in a result."""
        quantity = Quantity.named(what) if isinstance(what, str) else what
        label = self.labels.get(quantity.measure) or _OBSERVED_ONLY.get(quantity.measure)
        label = label or MEASURES[quantity.measure].label
        if quantity.number is not None:
            label += f" {quantity.number}"
        return f"{label} in {quantity.group}" if quantity.group else label

    def width_label(self, measure: str) -> str:
        return _IN_VALIDATION.get(measure) or self.label(measure)
