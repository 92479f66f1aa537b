"""A formula, set against the names of a table's columns."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from ssray.data.formula import tree
from ssray.data.formula.expansion import Product, expand
from ssray.data.formula.parsing import parse
from ssray.data.formula.printing import label
from ssray.data.formula.tree import Node, refusal
from ssray.data.formula.variables import Variable


@dataclass(frozen=True)
class Header:
    names: Collection[str]
    exact: Callable[[str], str]  # a typed name as the table spells it; it refuses an unknown one
    outcome: str
    time: str | None
    others: Sequence[str]  # what a dot stands for


@dataclass(frozen=True)
class Formula:
    terms: list[Product]
    named: list[str]  # the columns that are typed, and not just covered by a dot
    event: Variable | None  # where the left-hand side says which outcomes are the event

    @property
    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))


def read_formula(text: str, header: Header) -> Formula:
    left, right = parse(text)
    event = None if left is None else _event(left, header)
    right = _respelt(right, header)
    return Formula(expand(right, header.others), tree.names_in(right), event)


def _respelt(node: Node, header: Header) -> Node:
    def change(part: Node) -> Node:
        match part:
            case tree.Name(name):
                return tree.Name(header.exact(name))
            # T is also a common name for a column, which R looks for first.
            case tree.Chain((first, tree.Name(name) as second), ("==" | "!=",)) if (
                name not in header.names
            ):
                return replace(part, operands=(first, tree.SHORT_TRUTH.get(second, second)))
        return part

    return tree.rebuilt(node, change)


def _event(left: Node, header: Header) -> Variable | None:
    status = tree.unbracketed(_respelt(left, header))
    if isinstance(status, tree.Call) and status.function == "Surv":
        given = status.matched(("time", "event")) or {}
        if len(given) != 2:
            raise refusal(f"{label(left)} must have two arguments: the time, and then the event.")
        if header.time is None or tree.unbracketed(given["time"]) != tree.Name(header.time):
            raise refusal(f"{label(left)} must start with the column that data.time names.")
        status = tree.unbracketed(given["event"])
    if tree.names_in(status) != [header.outcome]:
        raise refusal(
            f"{label(left)} is not the outcome. Give the right-hand side, and data.outcome."
        )
    return None if isinstance(status, tree.Name) else Variable.of(status)
