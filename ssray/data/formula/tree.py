"""The parts of a parsed formula, and how tightly R's operators bind."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ssray.base.errors import InputError

OR, AND, NOT, COMPARISON, SUM, PRODUCT, IN, COLON, SIGN, POWER, ATOM = range(11)
BINARY = {
    "|": OR,
    "&": AND,
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), COMPARISON),
    "+": SUM,
    "-": SUM,
    "*": PRODUCT,
    "/": PRODUCT,
    "%in%": IN,
    ":": COLON,
    "^": POWER,
}
UNARY = {"!": NOT, "+": SIGN, "-": SIGN}

BASES = ("ns", "bs", "rcs", "poly")
FUNCTIONS = ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "pmin", "pmax", "I", "c")


def refusal(problem: str) -> InputError:
    return InputError(f"data.formula: {problem}", key="data.formula")


@dataclass(frozen=True)
class Number:
    value: float
    text: str


@dataclass(frozen=True)
class Text:
    value: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Dot:
    """Every other column."""


@dataclass(frozen=True)
class Brackets:
    inner: "Node"


@dataclass(frozen=True)
class Unary:
    operator: str
    inner: "Node"


@dataclass(frozen=True)
class Chain:
    """Operators of one precedence, applied from the left. A long sum is wide, and not deep."""

    operands: tuple["Node", ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Node", ...]
    keywords: tuple[str | None, ...]  # one for each argument

    def matched(self, parameters: tuple[str, ...]) -> dict[str, "Node"] | None:
        """By name, and then the rest in order. None if the arguments do not fit."""
        pairs = list(zip(self.keywords, self.arguments, strict=True))
        named = {keyword: node for keyword, node in pairs if keyword}
        free = [parameter for parameter in parameters if parameter not in named]
        found = named | dict(zip(free, (n for keyword, n in pairs if not keyword), strict=False))
        return found if len(found) == len(pairs) and set(found) <= set(parameters) else None


Node = Number | Text | Name | Dot | Brackets | Unary | Chain | Call
TRUTH = {"TRUE": Number(1.0, "1"), "FALSE": Number(0.0, "0")}
SHORT_TRUTH = {Name("T"): TRUTH["TRUE"], Name("F"): TRUTH["FALSE"]}


def precedence(node: Node) -> int:
    if isinstance(node, Chain):
        return BINARY[node.operators[0]]
    return UNARY[node.operator] if isinstance(node, Unary) else ATOM


def unbracketed(node: Node) -> Node:
    while isinstance(node, Brackets):
        node = node.inner
    return node


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Brackets(inner) | Unary(_, inner):
            return (inner,)
        case Chain(parts, _) | Call(_, parts, _):
            return parts
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all that is in it, in the order of writing."""
    yield node
    for child in children(node):
        yield from walk(child)


def names_in(node: Node) -> list[str]:
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """With `change` applied to the node, and then to each part of the result."""
    node = change(node)
    parts = tuple(rebuilt(child, change) for child in children(node))
    match node:
        case Brackets() | Unary():
            return replace(node, inner=parts[0])
        case Chain():
            return replace(node, operands=parts)
        case Call():
            return replace(node, arguments=parts)
    return node
