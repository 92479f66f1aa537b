"""The centres of `data.centre`."""

from ssray.base.arrays import Flags
from ssray.base.errors import InputError
from ssray.data.columns import Column

_FEWEST, _MOST = 3, 500


def centres_of(column: Column) -> dict[str, Flags]:
    values, words = column.distinct()
    if column.is_date or not _FEWEST <= len(words) <= _MOST:
        raise InputError(
            f"data.centre: column {column.name!r} must name {_FEWEST} to {_MOST} centres in the "
            f"rows that are used, but has {len(words):,} values. With two, use data.subgroup.",
            key="data.centre",
        )
    return {word: column.values == value for value, word in zip(values, words, strict=True)}
