"""An optional piece of a replicate, which declares its own keys."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from ssray.settings.keys import Group


@dataclass(frozen=True)
class Piece(Group):
    """It takes part when any of its keys is given a value other than its default."""

    words: ClassVar[str]  # for the result; they may name its keys in braces

    @property
    def takes_part(self) -> bool:
        return bool(self.stated())

    def phrase(self) -> str:
        return self.words.format(**vars(self))

    def check(self, variables: Sequence[frozenset[str]]) -> None:
        """Raise an InputError if it cannot be used. For each parameter: its variables' names."""


Some = TypeVar("Some", bound=Piece)


def take_pieces(kinds: Iterable[type[Some]], options: dict[str, Any]) -> tuple[Some, ...]:
    """Those that a group's options state. Their keys are removed from it."""
    pieces = []
    for kind in kinds:
        own = {name: options.pop(name) for name in kind.declared() if name in options}
        pieces.append(kind(**kind.given(own)))
    return tuple(piece for piece in pieces if piece.takes_part)


def keys_stated(pieces: Iterable[Piece]) -> dict[str, Any]:
    return {name: value for piece in pieces for name, value in piece.stated().items()}
