"""What terms are products of: a column, or a function of columns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ssray.data.formula import printing, tree
from ssray.data.formula.parsing import parse_saved
from ssray.data.formula.tree import Node

_LOGICAL = (tree.OR, tree.AND, tree.NOT, tree.COMPARISON, tree.IN)


@dataclass(frozen=True)
class Variable:
    """Two are the same if their text is."""

    text: str
    node: Node = field(compare=False)

    @classmethod
    def of(cls, node: Node) -> "Variable":
        return cls(printing.printed(node), node)

    @classmethod
    def saved(cls, text: str) -> "Variable":
        return cls(text, parse_saved(text))

    @cached_property
    def label(self) -> str:
        return printing.label(self.node)

    @cached_property
    def columns(self) -> list[str]:
        return tree.names_in(self.node)

    @property
    def function(self) -> str | None:
        return self.node.function if isinstance(self.node, tree.Call) else None

    @property
    def column(self) -> str | None:
        """If it is one column, as it stands or as a factor."""
        node = self.node
        if isinstance(node, tree.Call) and node.function == "factor" and node.keywords == (None,):
            node = tree.unbracketed(node.arguments[0])
        return node.name if isinstance(node, tree.Name) else None

    @property
    def group(self) -> str:
        return self.column or self.label

    @property
    def is_logical(self) -> bool:
        """R makes a factor of such a variable."""
        node = self.node
        while isinstance(node, tree.Call) and node.function == "I" and node.arguments:
            node = tree.unbracketed(node.arguments[0])
        return tree.precedence(node) in _LOGICAL

    def compared_with_text(self) -> Iterator[str]:
        for node in tree.walk(self.node):
            if tree.precedence(node) in (tree.COMPARISON, tree.IN):
                sides = [tree.unbracketed(side) for side in tree.children(node)]
                if any(isinstance(part, tree.Text) for side in sides for part in members(side)):
                    yield from (side.name for side in sides if isinstance(side, tree.Name))


def members(node: Node) -> list[Node]:
    """Those of c(...), or else the node itself."""
    node = tree.unbracketed(node)
    if isinstance(node, tree.Call) and node.function == "c":
        return [member for argument in node.arguments for member in members(argument)]
    return [node]
