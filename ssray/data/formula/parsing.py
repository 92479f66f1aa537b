"""From a formula's text to its tree, with R's precedence."""

import re
from typing import NamedTuple

from ssray.base.errors import InputError
from ssray.data.formula import tree
from ssray.data.formula.tree import Node, refusal

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)L?
        | (?P<quoted>`[^`]+`)
        | (?P<text>"(?:\\["'\\]|[^"\\])*"|'(?:\\["'\\]|[^'\\])*')
        | (?P<name>(?:[^\W\d]|\.)[\w.]*)
        | (?P<sign>%in%|[<>=!]=|\*\*|[-+*/:^(),<>=!&|~])
    )""",
    re.VERBOSE,
)
_CALLED = (*tree.BASES, "factor", *tree.FUNCTIONS, "Surv")
_LONGEST, _DEEPEST = 20_000, 50


class Sides(NamedTuple):
    left: Node | None
    right: Node


class _Token(NamedTuple):
    kind: str
    text: str


_END = _Token("end", "")


def parse(formula: str) -> Sides:
    if len(formula) > _LONGEST:
        raise refusal(f"it is longer than {_LONGEST:,} characters.")
    return _Parser(formula).sides()


def parse_saved(expression: str) -> Node:
    """Spaces and backticks may have taken it past the limit on what is typed."""
    return _Parser(expression).sides().right


def columns_in(formula: str) -> list[str] | None:
    """None if it has a dot, which stands for all the others."""
    left, right = parse(formula)
    if tree.Dot() in tree.walk(right):
        return None
    return (tree.names_in(left) if left else []) + tree.names_in(right)


def _tokens(text: str) -> list[_Token]:
    tokens, position, text = [], 0, text.rstrip()
    while position < len(text):
        found = _TOKEN.match(text, position)
        if found is None:
            rest = text[position:].strip()
            raise refusal(f"{rest[:20]!r} is not understood. {_advice(rest[0])}")
        kind = str(found.lastgroup)
        tokens.append(_Token(kind, "^" if found[kind] == "**" else found[kind]))
        position = found.end()
    return tokens


def _advice(character: str) -> str:
    if character in "\"'`“”‘’":
        return "A quote must be straight, and closed."
    if character == "%":
        return "The only operator with % is %in%. Put a name with such a sign in `backticks`."
    return "Put a name with spaces or signs in `backticks`."


def _number(typed: str) -> tree.Number:
    """With one spelling for the names of coefficients: 0.5 for .50, and 1000.0 for 1e3."""
    value = float(typed)
    if value == float("inf"):
        raise refusal(f"the number {typed[:20]} is too large.")
    return tree.Number(value, (typed.lstrip("0") or "0") if typed.isdigit() else repr(value))


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens, self._place = text, [*_tokens(text), _END, _END], 0

    def sides(self) -> Sides:
        left = None if self._sign == "~" else self._expression(tree.OR, 0)
        if self._skip("~") or left is None:
            sides = Sides(left, self._expression(tree.OR, 0))
        else:
            sides = Sides(None, left)
        if self._next != _END:
            raise self._unexpected()
        return sides

    @property
    def _next(self) -> _Token:
        return self._tokens[self._place]

    @property
    def _sign(self) -> str:
        return self._next.text if self._next.kind == "sign" else ""

    def _take(self) -> str:
        self._place += 1
        return self._tokens[self._place - 1].text

    def _skip(self, sign: str) -> bool:
        found = self._sign == sign
        if found:
            self._take()
        return found

    def _close(self) -> None:
        if not self._skip(")"):
            raise self._unexpected()

    def _unexpected(self) -> InputError:
        cause = "it ends too soon" if self._next == _END else f"{self._next.text!r} is unexpected"
        advice = "Check its signs and brackets."
        if self._next.kind in ("name", "number"):
            advice = "Join terms with +, and put a name with spaces in `backticks`."
        return refusal(f"{self._text.strip()[:200]!r} is not a valid formula: {cause}. {advice}")

    def _expression(self, weakest: int, depth: int) -> Node:
        """As far as its operators bind at least as tightly as `weakest`."""
        if depth > _DEEPEST:
            raise refusal(f"it is nested more than {_DEEPEST} deep.")
        node = self._operand(depth + 1)
        while (level := tree.BINARY.get(self._sign, -1)) >= weakest:
            operands = [node]
            operators: list[str] = []
            while tree.BINARY.get(self._sign) == level:
                if operators and level == tree.COMPARISON:
                    raise refusal("two comparisons must be joined with & or |.")
                operators.append(self._take())
                # A power alone groups from the right.
                tighter = level if level == tree.POWER else level + 1
                operands.append(self._expression(tighter, depth + 1))
            node = tree.Chain(tuple(operands), tuple(operators))
        return node

    def _operand(self, depth: int) -> Node:
        if self._sign in tree.UNARY:
            operator = self._take()
            return tree.Unary(operator, self._expression(tree.UNARY[operator], depth))
        if self._skip("("):
            inner = self._expression(tree.OR, depth)
            self._close()
            return tree.Brackets(inner)
        match self._next.kind:
            case "number":
                return _number(self._take())
            case "text":
                return tree.Text(re.sub(r"\\(.)", r"\1", self._take()[1:-1]))
            case "quoted":
                return tree.Name(self._take()[1:-1])
            case "name":
                name = self._take()
                if self._skip("("):
                    return self._call("factor" if name == "as.factor" else name, depth)
                return tree.Dot() if name == "." else tree.TRUTH.get(name, tree.Name(name))
        raise self._unexpected()

    def _call(self, function: str, depth: int) -> tree.Call:
        if function not in _CALLED:
            raise refusal(f"{function}() is not one of {', '.join(_CALLED)}.")
        arguments: list[Node] = []
        keywords: list[str | None] = []
        while self._sign != ")":
            keyword = None
            if self._next.kind == "name" and self._tokens[self._place + 1] == ("sign", "="):
                keyword = self._take().replace(".", "_")
                self._take()
                if function == "I" and keyword != "x":
                    raise refusal("I() has a single = in it. To compare, write ==.")
            argument = self._expression(tree.OR, depth)
            if keyword == "raw" and isinstance(argument, tree.Name):
                argument = tree.SHORT_TRUTH.get(argument, argument)
            arguments.append(argument)
            keywords.append(keyword)
            if not self._skip(","):
                break
        self._close()
        return tree.Call(function, tuple(arguments), tuple(keywords))
