"""Reading a formula in R's notation. It is parsed, and never run as code.

formulaic expands the terms. It sees only stand-ins for the columns' names, and evaluates nothing.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError

BASES = ("ns", "bs", "rcs", "poly")
FACTORS = ("factor", "as.factor")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "log": lambda x, base=np.e: np.log(x) / np.log(base),
    **{name: getattr(np, name) for name in ("log2", "log10", "log1p", "exp", "sqrt", "abs")},
    "pmin": lambda one, other: np.minimum(one, other),
    "pmax": lambda one, other: np.maximum(one, other),
    "I": lambda x: x,
    "c": lambda *values: np.array(values, float),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: np.power,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|`(?P<quoted>[^`]+)`"
    r"|(?P<name>(?:[^\W\d]|\.)[\w.]*)(?P<after>\s*\(|\s*=(?!=))?|(?P<sign>%in%|[<>=!]=|[-+*/:^(),<>]))"
)
_LONGEST, _MOST_TERMS = 20_000, 20_000


def refusal(problem: str) -> InputError:
    return InputError(f"data.formula: {problem}")


def _masked(text: str, names: list[str]) -> str:
    """With v0, v1, ... for the columns, which are added to `names`."""
    text, parts, position = text.rstrip(), [], 0
    if len(text) > _LONGEST:
        raise refusal(f"it is longer than {_LONGEST:,} characters.")
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            raise refusal(
                f"{text[position:].strip()[:20]!r} is not understood. Put a name with spaces or "
                "signs in `backticks`."
            )
        position, name, after = (
            token.end(),
            token["quoted"] or token["name"],
            (token["after"] or "").strip(),
        )
        if after == "(" and name not in (*_FUNCTIONS, *BASES, *FACTORS):
            raise refusal(f"{name}() is not one of {', '.join((*BASES, 'factor', *_FUNCTIONS))}.")
        if after:
            parts.append(name.replace("as.", "").replace(".", "_") + after)
        elif token["name"] in (".", "TRUE", "FALSE"):
            parts.append({"TRUE": "1", "FALSE": "0"}.get(name, name))
        elif name:
            names += [name] * (name not in names)
            parts.append(f"v{names.index(name)}")
        else:
            parts.append(token["number"] or token["sign"])
    return " ".join(parts)


def _sides(formula: str) -> tuple[str, str]:
    found = re.match(r"((?:`[^`]*`|[^`~])*)~", formula)
    return (found[1].strip(), formula[found.end() :]) if found else ("", formula)


def columns_in(formula: str) -> list[str] | None:
    """None if it has a dot, which stands for all the others."""
    names: list[str] = []
    return None if "." in _masked(_sides(formula)[1], names).split() else names


def _too_many(masked: str) -> bool:
    """A bound on the number of terms, before they are expanded."""
    depth, summand = 0, []
    for token in [*masked.split(), "+"]:
        depth += token.endswith("(") - (token == ")")
        if token not in "+-" or depth:
            summand.append(token)
            continue
        text = " ".join(summand)
        while (plain := re.sub(r"\w+\( [^()]*\)", "v", text)) != text:
            text = plain
        powers = [float(power) for power in re.findall(r"\^ (\d+)", text)]
        order = np.prod(powers) * (1 + len(re.findall(r"[*]|\) : \(", text)))
        if order * np.log(max(text.count("v"), 1)) > np.log(_MOST_TERMS):
            return True
        summand = []
    return False


def terms_in(formula: str, outcome: Sequence[str], everything: Sequence[str]) -> list[list[str]]:
    """Each term as its factors, in R's order, with every column's name in backticks."""
    from formulaic import Formula  # slow to import

    left, right = _sides(formula)
    stated: list[str] = []
    _masked(left.replace("Surv(", "c("), stated)
    if not {name.casefold() for name in stated} <= {
        name.casefold() for name in outcome
    } or re.search(r"[-+*/^<>]|(?<!Surv)\(", re.sub("`.*?`", "", left)):
        raise refusal(f"{left} is not the outcome. Give the right-hand side, and data.outcome.")
    names = list(everything)
    dot = f"( {' + '.join(f'v{k}' for k in range(len(names)))} )"
    masked = " ".join(dot if token == "." else token for token in _masked(right, names).split())
    if _too_many(masked):
        raise refusal("it expands to too many terms.")
    try:
        terms = [
            [factor.expr for factor in term.factors] for term in Formula(masked.replace("( ", "("))
        ]
    except Exception as error:  # formulaic's, or Python's for the inside of a call
        raise refusal(
            f"{right.strip()!r} is not a valid formula. Check its signs and brackets."
        ) from error
    if ["1"] not in terms:
        raise refusal("a prediction model needs its intercept: remove the 0 or -1.")
    return [
        [re.sub(r"\bv(\d+)\b", lambda v: f"`{names[int(v[1])]}`", factor) for factor in term]
        for term in terms
        if term != ["1"]
    ]


class Expression:
    """One factor of a term."""

    def __init__(self, text: str) -> None:
        self.text, self.columns = text, []  # type: str, list[str]
        try:
            self.tree = ast.parse(_masked(text, self.columns).replace("^", "**"), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError) as error:
            raise refusal(f"{self.label} is not understood.") from error
        if not self.columns:
            raise refusal(f"{self.label} names no column.")

    @property
    def label(self) -> str:
        return self.text.replace("`", "").replace(" ^ ", "^")

    @property
    def function(self) -> str | None:
        return getattr(getattr(self.tree, "func", None), "id", None)

    @property
    def column(self) -> str | None:
        """If it is one column, as it stands or as a factor."""
        inner = (
            self.tree.args
            if isinstance(self.tree, ast.Call)
            and self.function == "factor"
            and not self.tree.keywords
            else [self.tree]
        )
        return self.columns[0] if len(inner) == 1 and isinstance(inner[0], ast.Name) else None

    def arguments(self, values: Mapping[str, Floats]) -> tuple[list[Any], dict[str, Any]]:
        """Of its outer function."""
        assert isinstance(self.tree, ast.Call)
        named = {str(word.arg): self.value(values, word.value) for word in self.tree.keywords}
        return [self.value(values, node) for node in self.tree.args], named

    def value(self, values: Mapping[str, Floats], node: ast.expr | None = None) -> Any:
        def of(*nodes: ast.expr) -> list[Any]:
            return [self.value(values, inner) for inner in nodes]

        with np.errstate(all="ignore"):
            match node or self.tree:
                case ast.Name(id=name) if re.fullmatch(r"v\d+", name):
                    return values[self.columns[int(name[1:])]]
                case ast.Constant(value=int() | float() as number):
                    return np.float64(number)
                case ast.UnaryOp(op, inner) if type(op) in _OPERATORS:
                    return _OPERATORS[type(op)](*of(inner))
                case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                    return _OPERATORS[type(op)](*of(left, right))
                case ast.Compare(left, [compare], [right]) if type(compare) in _OPERATORS:
                    one, other = of(left, right)
                    return np.where(
                        np.isnan(one + other), np.nan, _OPERATORS[type(compare)](one, other)
                    )
                case ast.Call(ast.Name(id=name), args, keywords) if name in _FUNCTIONS:
                    named = {str(word.arg): self.value(values, word.value) for word in keywords}
                    if len(args) == 1 or name in ("log", "pmin", "pmax", "c"):
                        try:
                            return _FUNCTIONS[name](*of(*args), **named)
                        except (TypeError, ValueError) as error:
                            if isinstance(error, InputError):
                                raise
        raise refusal(f"{self.label} is not understood. A spline or factor must stand outermost.")
