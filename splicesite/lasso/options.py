"""Checking an estimator's options, its groups among them, and turning them into what the fitter takes."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from splicesite.lasso.selection import Grid
from splicesite.support.arrays import Floats, Ints


class Check(NamedTuple):
    """`wanted` finishes the sentence "The option must be …"."""

    accepts: Callable[[Any], bool]
    wanted: str


def one_of(*choices: str) -> Check:
    return Check(lambda value: isinstance(value, str) and value in choices, "one of " + ", ".join(map(repr, choices)))


def whole_from(least: int) -> Check:
    return Check(lambda value: isinstance(value, Integral) and int(value) >= least, f"a whole number, {least} or more")


def number_in(low: float, high: float) -> Check:
    """From `low`, up to but without `high`."""
    return Check(lambda value: isinstance(value, Real) and low <= float(value) < high, f"in [{low:g}, {high:g})")


FLAG = Check(lambda value: isinstance(value, Integral | np.bool_) and value in (0, 1), "True or False")


def check_options(estimator: Any, checks: Mapping[str, Check]) -> None:
    for name, check in checks.items():
        value = getattr(estimator, name)
        if not check.accepts(value):
            raise ValueError(f"{name} must be {check.wanted}, not {value!r}.")


def warn_unused(option: str, reason: str) -> None:
    warnings.warn(f"{option} is not used, because {reason}.", UserWarning, stacklevel=5)


def read_factors(given: Any, names: Sequence[Any]) -> Floats | None:
    """One penalty factor a column, from a list in the columns' order, or from a dict or Series by name."""
    if given is None:
        return None
    if isinstance(given, Mapping) or is_series_by_name(given, names):
        unknown = sorted(set(given.keys()) - set(names), key=str)
        if unknown:
            raise ValueError(f"penalty_factor names the column {unknown[0]!r}, but X has no such column.")
        given = [given.get(name, 1.0) for name in names]
    factors = np.asarray(given, float)
    if factors.shape != (len(names),) or not (factors >= 0).all():
        raise ValueError(f"penalty_factor must be {len(names)} numbers from 0 to infinity, one a column.")
    return factors


def read_grids(alpha: Any, alphas: Any, automatic: Grid, n_stages: int) -> list[Grid]:
    """One grid for all the stages, or one for each. A fixed `alpha` is a grid of one.

    `alphas` may also be a count, as in scikit-learn.
    """
    lists: list[Any]
    if alpha is not None:
        if alphas is not None:
            warn_unused("alphas", "alpha fixes the penalty")
        lists = [[value] for value in np.ravel(alpha)]
    elif alphas is None:
        return [automatic]
    elif isinstance(alphas, Integral) and int(alphas) >= 2:
        return [replace(automatic, size=int(alphas))]
    elif not np.iterable(alphas) or isinstance(alphas, str):
        raise ValueError(f"alphas must be a list of penalties or a count from 2, not {alphas!r}. For one, use alpha.")
    elif any(np.ndim(values) > 0 for values in alphas):
        lists = list(alphas)
    else:
        lists = [alphas]
    if len(lists) not in (1, n_stages):
        raise ValueError(f"Give one alpha (or list of alphas) for all stages, or one for each of the {n_stages}.")
    if not all(np.size(values) and (np.asarray(values, float) > 0).all() for values in lists):
        raise ValueError("alpha and alphas must be above zero.")
    return [replace(automatic, given=values) for values in lists]


class Groups(NamedTuple):
    """For each group, its column numbers and its name: a label, a dict's key, or its place in a list."""

    columns: list[Ints]
    names: list[Any]


def parse_groups(groups: Any, n_columns: int, names: Sequence[Any] | None = None) -> Groups:
    """A column that no group lists gets a group of its own, under the column's name."""
    if groups is None or groups is False:
        return Groups(list(np.arange(n_columns)[:, None]), variable_names(names, n_columns))
    if isinstance(groups, Mapping) and not all(map(_is_collection, groups.values())):
        raise ValueError("A dict of groups must map each group's name to a list of its columns.")
    if not _is_collection(groups):
        raise ValueError(f"groups must be one label a column, or lists of columns, not {groups!r}.")
    labels = range(n_columns) if names is None else names
    if is_series_by_name(groups, labels) and not any(map(_is_collection, groups)) and set(groups.index) & set(labels):
        groups = groups.reindex(list(labels))
    entries = list(groups.values() if isinstance(groups, Mapping) else groups)
    nested = [_is_collection(entry) for entry in entries]
    if entries and all(nested):
        columns, variables = _from_lists(entries, n_columns, names), variable_names(names, n_columns)
        listed = groups.keys() if hasattr(groups, "keys") else range(len(entries))
        return Groups(columns, [*listed, *(variables[column] for (column,) in columns[len(entries) :])])
    if any(nested):
        raise ValueError("groups mixes labels with lists: give one label a column, or one list a group.")
    return Groups(_from_labels(entries, n_columns), list(dict.fromkeys(entries)))


def variable_names(names: Sequence[Any] | None, n_columns: int) -> list[Any]:
    return [f"x{column}" for column in range(n_columns)] if names is None else list(names)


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
