"""What stands between the people who are drawn and the data that are analysed."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from ssray.settings.pieces import Piece

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample


class Observation(Piece, ABC):
    """A subclass's fields are its keys, and its words follow "the study had"."""

    prefix = "scenario"

    @abstractmethod
    def seen(self, sample: "Sample", key: int) -> "Sample":
        """All randomness comes from the stream `key`. It may change the sample in place."""
