"""A key is one field of a `Group`. Its checks, messages, help and docs follow from that."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache, partial
from typing import Any, ClassVar, NamedTuple, Self

from ssray.base.errors import InputError
from ssray.base.phrases import listed, with_article
from ssray.settings import checks

OUTCOMES = ("binary", "continuous", "survival", "ordinal", "multinomial")  # in ssray.outcomes
SIMULATED, VALIDATED = OUTCOMES[:4], OUTCOMES[:3]
RISKS, CATEGORIES = ("binary", "survival"), ("ordinal", "multinomial")  # by what is stated of them
SIMULATED_RISKS = (*RISKS, "ordinal")
SIMULATIONS, SEARCHES = ("size", "evaluate", "predictors"), ("size", "predictors", "validation")


class Kind(NamedTuple):
    type: str
    check: Callable[[str, Any], Any] = lambda key, value: value  # by default the group checks it
    allowed: str = ""
    options: tuple[str, ...] = ()
    nullable: bool = False
    by_column: bool = False  # it may also be a mapping by column


def number(low: float = -math.inf, high: float = math.inf) -> Kind:
    allowed = f"{low:g} to {high:g}" if high < math.inf else ("above 0" if low > 0 else "")
    return Kind("number", partial(checks.number, low=low, high=high), allowed)


def whole(low: int, high: int) -> Kind:
    allowed = f"{low:,} to {high:,}" if high < 10**8 else f"from {low:,}"
    return Kind("whole", partial(checks.whole, low=low, high=high), allowed)


def choice(options: Iterable[str]) -> Kind:
    names = tuple(options)
    return Kind("choice", partial(checks.choice, options=names), ", ".join(names), names)


def or_null(kind: Kind) -> Kind:
    """For a key whose null means "none", and not its default."""

    def check(key: str, value: Any) -> Any:
        return None if value is None else kind.check(key, value)

    return kind._replace(check=check, nullable=True)


def _names(key: str, value: Any) -> tuple[str, ...]:
    several = hasattr(value, "__len__") and not isinstance(value, str)
    return tuple(map(checks.show, value if several else [value]))


POSITIVE = number(1e-12)
FLAG = Kind("flag", checks.flag, "true, false")
NUMBERS = Kind("numbers", checks.numbers)
# The user's own words, which the command line does not read in Hydra's grammar.
TEXT, NAMES = Kind("text", lambda key, value: checks.show(value)), Kind("names", _names)
COLUMN, COLUMNS = TEXT._replace(allowed="a column"), NAMES._replace(allowed="columns")


@dataclass(frozen=True)
class Key:
    default: Any
    kind: Kind
    meaning: str
    unset: str = ""  # the default in words, where it is no plain value
    commands: tuple[str, ...] | None = None  # None: all that take its group
    outcomes: tuple[str, ...] = OUTCOMES
    usual: bool = False  # most people set it


def key(default: Any, kind: Kind, meaning: str, unset: str = "", **more: Any) -> Any:
    return field(default=default, metadata={"key": Key(default, kind, meaning, unset, **more)})


@dataclass(frozen=True)
class Group:
    """Settings that check themselves."""

    prefix: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            value = getattr(self, name)
            if value is not declared.default and not (value is None and declared.unset):
                self.settle(**{name: declared.kind.check(self.dotted(name), value)})

    @classmethod
    @cache
    def declared(cls) -> dict[str, Key]:
        return {one.name: one.metadata["key"] for one in fields(cls) if "key" in one.metadata}

    @classmethod
    def dotted(cls, name: str) -> str:
        return cls.prefix if name == "name" else f"{cls.prefix}.{name}".lstrip(".")

    @classmethod
    def of(cls, values: Mapping[str, Any], owner: str = "") -> Self:
        checks.known_keys(cls.prefix, values, (one.name for one in fields(cls) if one.init), owner)
        return cls(**values)

    @classmethod
    def given(cls, value: Any) -> dict[str, Any]:
        """A group's values, less the nulls that stand for "not set"."""
        kept = [name for name, one in cls.declared().items() if one.kind.nullable]
        values = checks.mapping_of(cls.prefix, value)
        return {name: item for name, item in values.items() if item is not None or name in kept}

    def settle(self, **values: Any) -> None:
        vars(self).update(values)

    def stated(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        values = ((one, getattr(self, one.name)) for one in fields(self) if one.init)
        return {
            one.name: value
            for one, value in values
            if value is not one.default and (one.default is None or value != one.default)
        }

    def among(self, names: Iterable[str]) -> list[str]:
        """Those that are stated, as dotted keys."""
        stated = self.stated()
        return [self.dotted(name) for name in names if name in stated]

    def check_outcome(self, outcome: str) -> None:
        for name, declared in self.declared().items():
            wanted = self.among([name]) and getattr(self, name) is not None
            if wanted and outcome not in declared.outcomes:
                raise InputError(
                    f"{self.dotted(name)} does not apply to {with_article(outcome)} outcome, "
                    f"only to {listed(declared.outcomes)}. Remove it, or set scenario.outcome.",
                    key=self.dotted(name),
                )
