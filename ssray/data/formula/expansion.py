"""From the right-hand side to its terms, and which of their factors keep a first level."""

from collections.abc import Iterable, Iterator, Sequence

from ssray.data.formula import tree
from ssray.data.formula.printing import label
from ssray.data.formula.tree import Node, refusal
from ssray.data.formula.variables import Variable

Product = tuple[Variable, ...]
_Terms = dict[frozenset[Variable], Product]  # a:b and b:a are one term, spelt as it first came

_MOST_TERMS = 20_000
_MOST_STEPS = 10 * _MOST_TERMS


def expand(right: Node, others: Sequence[str]) -> list[Product]:
    """Main effects first, then pairs and so on, as in R. A dot stands for the `others`."""
    expansion = _Expansion(others)
    terms = expansion.summed(right, adding=True)
    if not expansion.intercept:
        raise refusal("a prediction model needs its intercept: remove the 0 or -1.")
    return sorted(terms.values(), key=len)


def codings(terms: Iterable[Product]) -> Iterator[dict[Variable, bool]]:
    """For each term's variables, whether a factor there has an indicator for every level.

    As in R, it has if the rest of the term is in no earlier term.
    """
    earlier: list[set[str]] = [set()]
    for term in terms:
        parts = {variable.group: variable for variable in term}
        yield {
            variable: not any(map((parts.keys() - {group}).issubset, earlier))
            for group, variable in parts.items()
        }
        earlier.append(set(parts))


class _Expansion:
    def __init__(self, others: Sequence[str]) -> None:
        self.intercept, self._steps = True, 0
        self._others = [(Variable.of(tree.Name(name)),) for name in others]

    def summed(self, node: Node, adding: bool | None) -> _Terms:
        """`adding` says what a 1 here does to the intercept. It is None inside a product."""
        node = tree.unbracketed(node)
        opposite = None if adding is None else not adding
        match node:
            case tree.Number(value) if value in (0.0, 1.0) and adding is not None:
                self.intercept = adding == (value == 1.0)
                return {}
            case tree.Dot():
                return self._collected(self._others)
            case tree.Name() | tree.Call():
                return self._collected([(_variable(node),)])
            case tree.Unary("+", inner):
                return self.summed(inner, adding)
            case tree.Unary("-", inner):  # there is nothing yet to take it from
                self.summed(inner, opposite)
                return {}
            case tree.Chain(operands, operators) if tree.precedence(node) == tree.SUM:
                terms = self.summed(operands[0], adding)
                for operator, operand in zip(operators, operands[1:], strict=True):
                    if operator == "+":
                        for key, term in self.summed(operand, adding).items():
                            terms.setdefault(key, term)
                    else:
                        for key in self.summed(operand, opposite):
                            terms.pop(key, None)
                return terms
            case tree.Chain((base, exponent), ("^",)):
                return self._power(self._factor(base), exponent)
            case tree.Chain(operands, operators) if tree.precedence(node) > tree.SUM:
                terms = self._factor(operands[0])
                for operator, operand in zip(operators, operands[1:], strict=True):
                    terms = self._product(terms, operator, self._factor(operand))
                return terms
            case tree.Chain(_, ("|", *_)):
                raise refusal(
                    f"{label(node)} is not a term. There are no random effects, and an 'or' "
                    "goes inside I()."
                )
            case tree.Text():
                raise refusal(f"{label(node)} is not a term. Put a column's name in `backticks`.")
        raise refusal(f"{label(node)} is not a term. Put arithmetic or a comparison inside I().")

    def _factor(self, node: Node) -> _Terms:
        if terms := self.summed(node, adding=None):
            return terms
        raise refusal(f"{label(node)} leaves no term to make an interaction with.")

    def _product(self, left: _Terms, operator: str, right: _Terms) -> _Terms:
        match operator:
            case ":":
                return self._pairs(left, right)
            case "*":
                pairs = self._pairs(left, right)
                return self._collected([*left.values(), *right.values(), *pairs.values()])
            case "/":
                return self._collected([*left.values(), *self._within(left, right).values()])
        return self._within(right, left)

    def _within(self, outer: _Terms, inner: _Terms) -> _Terms:
        whole = tuple(dict.fromkeys(variable for term in outer.values() for variable in term))
        return self._pairs({frozenset(whole): whole}, inner)

    def _power(self, base: _Terms, exponent: Node) -> _Terms:
        order = tree.unbracketed(exponent)
        if not isinstance(order, tree.Number) or order.value % 1 or order.value < 1:
            raise refusal(
                f"^{label(order)} is not an order of interactions, such as 2. Put arithmetic "
                "inside I()."
            )
        terms = base
        for _ in range(min(int(order.value), len(base)) - 1):
            terms = self._pairs(terms, base)
        return terms

    def _pairs(self, left: _Terms, right: _Terms) -> _Terms:
        return self._collected(one + other for one in left.values() for other in right.values())

    def _collected(self, products: Iterable[Product]) -> _Terms:
        terms: _Terms = {}
        for product in products:
            terms.setdefault(frozenset(product), tuple(dict.fromkeys(product)))
            self._steps += len(product)
            if len(terms) > _MOST_TERMS or self._steps > _MOST_STEPS:
                raise refusal("it expands to too many terms.")
        return terms


def _variable(node: Node) -> Variable:
    variable = Variable.of(node)
    if not variable.columns:
        raise refusal(f"{variable.label} names no column.")
    return variable
