"""Checking an estimator's options, and turning them into what the fitter takes."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from splicesite.lasso.groups import is_series_by_name
from splicesite.lasso.selection import Grid
from splicesite.support.arrays import Floats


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
