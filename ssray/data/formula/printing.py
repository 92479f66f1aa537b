"""From a tree back to text.

The text names coefficients, and so enters a run's fingerprint: its spelling must not change.
"""

from ssray.data.formula import tree
from ssray.data.formula.tree import Node


def label(node: Node) -> str:
    """For people to read."""
    return printed(node).replace("`", "").replace(" ^ ", "^")


def printed(node: Node) -> str:
    """With every column in backticks. It parses to the same meaning."""
    match node:
        case tree.Number(_, text):
            return text
        case tree.Text(value):
            return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        case tree.Name(name):
            return f"`{name}`"
        case tree.Brackets(inner):
            return printed(inner)
        case tree.Unary(operator, inner):
            return operator + _operand(inner, tree.UNARY[operator])
        case tree.Chain():
            return _chain(node)
        case tree.Call(function, arguments, keywords):
            parts = [
                f"{keyword}={printed(argument)}" if keyword else printed(argument)
                for keyword, argument in zip(keywords, arguments, strict=True)
            ]
            return f"{function}({', '.join(parts)})"
    return "."


def _chain(chain: tree.Chain) -> str:
    level = tree.precedence(chain)
    left = level + 1 if level in (tree.COMPARISON, tree.POWER) else level
    right = tree.SIGN if level == tree.POWER else level + 1
    text = _operand(chain.operands[0], left, level)
    for operator, operand in zip(chain.operators, chain.operands[1:], strict=True):
        text += (operator if operator == ":" else f" {operator} ") + _operand(operand, right, level)
    return text


def _operand(node: Node, weakest: int, beside: int = tree.SIGN) -> str:
    """Brackets stay where they are needed, and where they were typed round a power in a sum."""
    inner = tree.unbracketed(node)
    typed = isinstance(node, tree.Brackets) and beside >= tree.SUM and _has_open_power(inner)
    return f"({printed(inner)})" if typed or tree.precedence(inner) < weakest else printed(inner)


def _has_open_power(node: Node) -> bool:
    if isinstance(node, tree.Chain | tree.Unary):
        return tree.precedence(node) == tree.POWER or any(map(_has_open_power, tree.children(node)))
    return False
