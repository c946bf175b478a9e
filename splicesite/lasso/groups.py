"""Groups of columns, from the ways that users write them."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from splicesite.support.arrays import Ints


def parse_groups(groups: Any, n_columns: int, names: Sequence[Any] | None = None) -> list[Ints]:
    """Groups as arrays of column numbers. A column that no group lists gets a group of its own."""
    if groups is None:
        return list(np.arange(n_columns)[:, None])
    if isinstance(groups, Mapping):
        groups = list(groups.values())
        if not all(map(_is_collection, groups)):
            raise ValueError("A dict of groups must map each group's name to a list of its columns.")
    if not _is_collection(groups):
        raise ValueError(f"groups must be one label a column, or lists of columns, not {groups!r}.")
    labels = range(n_columns) if names is None else names
    if is_series_by_name(groups, labels) and not any(map(_is_collection, groups)) and set(groups.index) & set(labels):
        groups = groups.reindex(list(labels))
    entries = list(groups)
    nested = [_is_collection(entry) for entry in entries]
    if entries and all(nested):
        return _from_lists(entries, n_columns, names)
    if any(nested):
        raise ValueError("groups mixes labels with lists: give one label a column, or one list a group.")
    return _from_labels(entries, n_columns)


def is_series_by_name(value: Any, names: Sequence[Any]) -> bool:
    """Whether a pandas Series is to be matched to the columns by its index, and not by its order."""
    if not hasattr(value, "loc"):
        return False
    index = list(value.index)
    if set(index) <= set(names) or any(isinstance(key, str) for key in index):
        return True
    # An index that only counts, as a list's would, names nothing. Nor can it name the columns of a plain array.
    return index != list(range(len(index))) and not isinstance(names, range) and bool(set(index) & set(names))


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _from_labels(labels: list[Any], n_columns: int) -> list[Ints]:
    if len(labels) != n_columns:
        raise ValueError(f"groups has {len(labels)} labels, but X has {n_columns} columns.")
    members: dict[Any, list[int]] = {}
    for column, label in enumerate(labels):
        if label is None or repr(label) == "<NA>" or label != label:
            raise ValueError(f"groups has no label for column {column}.")
        members.setdefault(label, []).append(column)
    return [np.array(columns) for columns in members.values()]


def _from_lists(lists: list[Any], n_columns: int, names: Sequence[Any] | None) -> list[Ints]:
    numbers = {} if names is None else {name: column for column, name in enumerate(names)}
    lists = [list(members) for members in lists]
    whole_numbers = {member for members in lists for member in members if isinstance(member, Integral)}
    could_be_names = whole_numbers <= numbers.keys()
    are_names = could_be_names and not whole_numbers <= set(range(n_columns))
    if could_be_names and not are_names and any(numbers[member] != member for member in whole_numbers):
        message = "groups lists numbers that also name other columns of X. They are read as places, counted from 0."
        warnings.warn(message, UserWarning, stacklevel=5)

    def number_of(member: Any) -> int:
        if isinstance(member, str) or (are_names and isinstance(member, Integral)):
            if member not in numbers:
                cause = "X has no column names" if names is None else "X has no such column"
                raise ValueError(f"groups names the column {member!r}, but {cause}.")
            return numbers[member]
        if isinstance(member, bool) or not isinstance(member, Integral) or not 0 <= int(member) < n_columns:
            raise ValueError(f"groups lists {member!r}, which is not a column number from 0 to {n_columns - 1}.")
        return int(member)

    parsed = [np.unique([number_of(member) for member in members]) for members in lists]
    if not all(map(len, parsed)):
        raise ValueError("groups has an empty group.")
    return parsed + list(np.setdiff1d(np.arange(n_columns), np.concatenate(parsed))[:, None])


def memberships(groups: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The group and the column of every membership."""
    return np.repeat(np.arange(len(groups)), [len(group) for group in groups]), np.concatenate(groups)
