"""The values of a formula's arithmetic and logic. True is 1, false is 0 and unknown is NaN."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import listed
from ssray.data.columns import Column
from ssray.data.formula import tree
from ssray.data.formula.printing import label
from ssray.data.formula.tree import Node, refusal
from ssray.data.formula.variables import Variable, members
from ssray.data.names import folded
from ssray.settings.checks import show

Columns = Mapping[str, Column]
_Value = Floats | Column | str  # numbers, a column as it was read, or quoted text

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_COMPARISONS = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_OF_ONE: dict[str, Callable[[Floats], Floats]] = {
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "I": np.asarray,
}
_OF_SEVERAL = {"pmin": np.minimum, "pmax": np.maximum}
_LONGEST_RANGE = 1000
_MOST_NAMED = 20


def _unknown_where(unknown: Any, flags: Any) -> Floats:
    return np.where(unknown, np.nan, flags)


def _both(one: Floats, other: Floats) -> Floats:
    """One false side settles it, even if the other is unknown."""
    false = (one == 0.0) | (other == 0.0)
    return _unknown_where(~false & (np.isnan(one) | np.isnan(other)), ~false)


def _not(values: Floats) -> Floats:
    return _unknown_where(np.isnan(values), values == 0.0)


def _as_flag(column: Column) -> Column:
    """Yes and no are also 1 and 0, as a logical column is in R."""
    if column.levels is None or sorted(column.levels) != ["no", "yes"]:
        return column
    values = column.values if column.levels[0] == "no" else 1.0 - column.values
    return replace(column, values=values, levels=None, yes_or_no=True)


def _has_words(value: _Value) -> bool:
    if isinstance(value, Column):
        return value.levels is not None or bool(value.labels)
    return isinstance(value, str)


def _words(column: Column) -> Any:
    values, words = column.distinct()
    return np.array([*map(folded, words), ""])[np.searchsorted(values, column.values)]


class Evaluation:
    """Of one variable. In `fitting`, a value that a column of categories never has is refused."""

    def __init__(self, variable: Variable, columns: Columns, fitting: bool = False) -> None:
        self._variable, self._columns, self._fitting = variable, columns, fitting

    def values(self) -> Floats:
        """By row. For a spline, those of its first argument."""
        node = self._variable.node
        if isinstance(node, tree.Call) and node.function in tree.BASES:
            if node.keywords[0] not in (None, "x") or not tree.names_in(node.arguments[0]):
                raise self._refusal("must start with a column")
            node = node.arguments[0]
        with np.errstate(all="ignore"):
            return self._numbers(self._value(node))

    def constants(self, node: Node) -> Floats:
        """A spline's option, such as 3 or c(50, 70)."""
        if tree.names_in(node):
            raise self._refusal(f"needs plain numbers in place of {label(node)}")
        with np.errstate(all="ignore"):
            return np.ravel(self._numbers(self._value(node, several=True)))

    def _refusal(self, problem: str) -> InputError:
        return refusal(f"{self._variable.label} {problem}.")

    def _numbers(self, value: _Value) -> Floats:
        if isinstance(value, str):
            raise self._refusal(f"has the text {value!r}, which needs ==, != or %in% and a column")
        if isinstance(value, Column) and _has_words(value):
            raise self._refusal(f"needs numbers, but {value.name!r} holds categories")
        return value.values if isinstance(value, Column) else value

    def _value(self, node: Node, several: bool = False) -> _Value:
        """`several` allows c() and ranges, which R would otherwise recycle down the rows."""
        match node:
            case tree.Number(number):
                return np.array(number)
            case tree.Text(text):
                return text
            case tree.Name(name):
                return _as_flag(self._columns[name])
            case tree.Brackets(inner):
                return self._value(inner, several)
            case tree.Unary(operator, inner):
                values = self._numbers(self._value(inner, several))
                if operator == "!":
                    return _not(values)
                return -values if operator == "-" else values
            case tree.Chain(operands, operators) if several or operators[0] != ":":
                value = self._value(operands[0], several)
                for operator, operand in zip(operators, operands[1:], strict=True):
                    if operator == "%in%":
                        value = self._among(value, operand)
                    else:
                        value = self._binary(value, operator, self._value(operand, several))
                return value
            case tree.Call() if node.function in tree.FUNCTIONS and (
                several or node.function != "c"
            ):
                return self._call(node, several)
            case tree.Call("factor"):
                raise self._refusal("is not understood. factor() takes one column, and no more")
            case tree.Call(function) if function in tree.BASES:
                raise self._refusal("is not understood. A spline must stand outermost")
        raise self._refusal(f"is not understood: {label(node)} cannot stand there")

    def _call(self, call: tree.Call, several: bool) -> Floats:
        def of(node: Node) -> Floats:
            return self._numbers(self._value(node, several))

        function = call.function
        if function == "c" and call.arguments:
            return np.hstack([of(argument) for argument in call.arguments])
        if function in _OF_SEVERAL and call.arguments and not any(call.keywords):
            return reduce(_OF_SEVERAL[function], self._alike(*map(of, call.arguments)))
        given = call.matched(("x", "base") if function == "log" else ("x",)) or {}
        if function == "log" and "x" in given:
            x, base = self._alike(of(given["x"]), of(given["base"]) if "base" in given else np.e)
            return np.log(x) / np.log(base)
        if function in _OF_ONE and given:
            return _OF_ONE[function](of(given["x"]))
        raise self._refusal(f"is not understood: {function}() does not take those arguments")

    def _alike(self, *values: Any) -> tuple[Floats, ...]:
        if len({np.size(value) for value in values} - {1}) > 1:
            raise self._refusal("combines lists of different lengths")
        return values

    def _binary(self, left: _Value, operator: str, right: _Value) -> Floats:
        if operator in ("==", "!=") and (_has_words(left) or _has_words(right)):
            same = self._same_words(left, right)
            return same if operator == "==" else _not(same)
        one, other = self._alike(self._numbers(left), self._numbers(right))
        if operator in _COMPARISONS:
            unknown = np.isnan(one) | np.isnan(other)
            return _unknown_where(unknown, _COMPARISONS[operator](one, other))
        if operator == "&":
            return _both(one, other)
        if operator == "|":
            return _not(_both(_not(one), _not(other)))
        return self._range(one, other) if operator == ":" else _ARITHMETIC[operator](one, other)

    def _range(self, first: Floats, last: Floats) -> Floats:
        if first.ndim or last.ndim or not abs(last - first) < _LONGEST_RANGE:
            raise self._refusal(f"needs a range of at most {_LONGEST_RANGE:,} numbers")
        return first + np.sign(last - first) * np.arange(int(abs(last - first)) + 1)

    def _same_words(self, left: _Value, right: _Value) -> Floats:
        if isinstance(left, Column) and isinstance(right, Column):
            return _unknown_where(left.missing | right.missing, _words(left) == _words(right))
        column, other = (left, right) if isinstance(left, Column) else (right, left)
        if not isinstance(column, Column) or isinstance(other, Column) or np.ndim(other):
            raise self._refusal("can compare text only with a column, as in stage == 'IV'")
        typed = other if isinstance(other, str) else show(float(other))
        place = column.place_of(typed)
        if place is None and self._fitting:
            words = column.distinct()[1]
            has = listed(words) if len(words) <= _MOST_NAMED else f"{len(words):,} others"
            raise self._refusal(f"asks for {typed!r}, but column {column.name!r} has only {has}")
        return _unknown_where(column.missing, column.values == (np.nan if place is None else place))

    def _among(self, value: _Value, choices: Node) -> Floats:
        """As in R, a missing value is in no list."""
        if tree.names_in(choices) or not members(choices):
            raise self._refusal("needs a list of values after %in%, such as c(1, 2)")
        found: Any = False
        for member in members(choices):
            several = [member.value] if isinstance(member, tree.Text) else self.constants(member)
            for choice in several:
                found = found | (self._binary(value, "==", choice) == 1.0)
        return np.asarray(found, float)
