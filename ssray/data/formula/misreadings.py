"""Formulas to which ssray 0.2.0 could give another meaning than R does."""

import ast

from ssray.base.errors import InputError
from ssray.data.formula import tree
from ssray.data.formula.expansion import codings, expand
from ssray.data.formula.parsing import parse
from ssray.data.formula.printing import printed
from ssray.data.formula.tree import Node
from ssray.data.formula.variables import Variable, members
from ssray.data.names import folded


def misread_before_0_3(formula: str) -> bool:
    """Whether 0.2.0 may have fitted it wrongly. For some, such as rcs(x, 4), the data decide.

    >>> misread_before_0_3("sex + I((age - 60)^2)"), misread_before_0_3("sex * I(age^2)")
    (True, False)
    """
    try:
        left, right = parse(formula)
        return (left is not None and _states_an_event(left)) or _misread_terms(right)
    except InputError:  # whatever was fitted, it is not a model that this version can vouch for
        return True


def _states_an_event(left: Node) -> bool:
    return any(isinstance(part, tree.Chain | tree.Unary) for part in tree.walk(left))


def _misread_terms(right: Node) -> bool:
    names = tree.names_in(right)
    if _misread_operator(right) or len(set(map(folded, names))) < len(names):
        return True
    # A dot may or may not have covered the columns that are also typed.
    for others in (["."], [".", *names]):
        terms = expand(right, others)
        variables = {variable for term in terms for variable in term}
        columns = [variable.column for variable in variables if variable.column]
        if (
            len(set(columns)) < len(columns)  # both x and factor(x)
            or any(_lost_brackets(v) or _placed_its_own_knots(v) for v in variables)
            or any(
                _may_be_logical(v) and full for term in codings(terms) for v, full in term.items()
            )
        ):
            return True
    return False


def _misread_operator(node: Node) -> bool:
    """a %in% b also gave b, and a + -b took b away."""
    if isinstance(node, tree.Call):
        return False
    negated = isinstance(node, tree.Unary) and not isinstance(node.inner, tree.Number)
    nested = tree.precedence(node) == tree.IN
    return negated or nested or any(map(_misread_operator, tree.children(node)))


def _may_be_logical(variable: Variable) -> bool:
    """It never had a FALSE level. A plain column may have been stored as true or false."""
    return variable.is_logical or variable.function is None


def _lost_brackets(variable: Variable) -> bool:
    """Python reprinted each call, and its ^ binds more loosely than a sum."""
    masked = tree.rebuilt(variable.node, _masked)
    text = printed(masked).replace("`", "")
    try:
        return ast.unparse(ast.parse(text, mode="eval")) != text
    except (SyntaxError, RecursionError):  # then it was never fitted
        return False


def _masked(node: Node) -> Node:
    return tree.Name("x") if isinstance(node, tree.Name | tree.Text) else node


def _placed_its_own_knots(variable: Variable) -> bool:
    """rms moves them where values are few, or heaped at an end."""
    if variable.function != "rcs":
        return False
    arguments = tree.children(variable.node)
    return len(arguments) < 2 or len(members(arguments[1])) < 2
