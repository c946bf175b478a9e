"""Rows as a pandas table. pandas is slow to load, so it is imported here alone, and only when asked for."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def to_frame(rows: Iterable[tuple[Any, ...]], fields: Sequence[str]) -> "DataFrame":
    """One column a field, even with no rows. Whole numbers and truth values keep their kind where some are None."""
    import pandas

    columns = list(zip(*rows, strict=True)) or [() for _ in fields]
    named = zip(fields, columns, strict=True)
    return pandas.DataFrame({name: pandas.Series(values, dtype=_gapped_type(values)) for name, values in named})


def _gapped_type(values: tuple[Any, ...]) -> str | None:
    """pandas would make 101 into 101.0 beside a None. With None for an answer, it chooses."""
    kinds = set(map(type, values))
    if kinds == {int, type(None)}:
        return "Int64"
    if kinds == {bool, type(None)}:
        return "boolean"
    return None
