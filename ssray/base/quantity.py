"""One number that each replicate gives."""

import re
from dataclasses import dataclass, replace

# Variants of a measure. Each is the pattern of its name in a result.
PLAIN, WIDTH, TWIN, CONTROL = "{}", "width_{}", "twin_{}", "control_{}"
IN_BOOTSTRAP, VARIANCE = "{}_in_bootstrap", "{}_variance"
_NAME = re.compile(r"(?P<measure>\w+?)(?:_(?P<number>\d+))?(?:\[(?P<group>.*)\])?", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Quantity:
    measure: str
    group: str = ""  # a subgroup, or everyone
    number: int | None = None  # of a further person, or of a point on a curve
    variant: str = PLAIN

    def __str__(self) -> str:
        name = self.measure if self.number is None else f"{self.measure}_{self.number}"
        return self.variant.format(f"{name}[{self.group}]" if self.group else name)

    @classmethod
    def named(cls, name: str) -> "Quantity":
        """For reading a saved result, which has the names of plain quantities."""
        found = _NAME.fullmatch(name)
        assert found is not None
        number = int(found["number"]) if found["number"] else None
        return cls(found["measure"], found["group"] or "", number)

    def within(self, group: str) -> "Quantity":
        return replace(self, group=group)

    def as_its(self, variant: str) -> "Quantity":
        return replace(self, variant=variant)


SLOPE = Quantity("slope")
IMPROVEMENT = Quantity("improvement")  # an existing model's Brier score or MSE, less the fit's
