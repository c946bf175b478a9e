"""Groups of columns, from the ways that users write them."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from splicesite.support.arrays import Ints


def parse_groups(groups: Any, n_columns: int, names: Sequence[str] | None = None) -> list[Ints]:
    """Groups as arrays of column numbers. A column that no group lists gets a group of its own."""
    if groups is None:
        return list(np.arange(n_columns)[:, None])
    if isinstance(groups, Mapping):
        groups = list(groups.values())
        if not all(map(_is_collection, groups)):
            raise ValueError("A dict of groups must map each group's name to a list of its columns.")
    if not _is_collection(groups):
        raise ValueError(f"groups must be one label a column, or lists of columns, not {groups!r}.")
    is_series_of_labels = hasattr(groups, "loc") and not any(map(_is_collection, groups))
    if names is not None and is_series_of_labels and set(groups.index) & set(names):
        groups = groups.reindex(list(names))
    entries = list(groups)
    nested = [_is_collection(entry) for entry in entries]
    if entries and all(nested):
        return _from_lists(entries, n_columns, names)
    if any(nested):
        raise ValueError("groups mixes labels with lists: give one label a column, or one list a group.")
    return _from_labels(entries, n_columns)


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


def _from_lists(lists: list[Any], n_columns: int, names: Sequence[str] | None) -> list[Ints]:
    numbers = {} if names is None else {name: column for column, name in enumerate(names)}

    def number_of(member: Any) -> int:
        if isinstance(member, str):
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
