"""Checking an estimator's options, and turning them into what the fitter takes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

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


def check_options(estimator: Any, checks: Mapping[str, Check]) -> None:
    for name, check in checks.items():
        value = getattr(estimator, name)
        if not check.accepts(value):
            raise ValueError(f"{name} must be {check.wanted}, not {value!r}.")


def read_factors(given: Any, names: Sequence[Any]) -> Floats | None:
    """One penalty factor a column, from a list in the columns' order, or from a dict or Series by name."""
    if given is None:
        return None
    is_named_series = hasattr(given, "loc") and any(isinstance(key, str) for key in given.index)
    if isinstance(given, Mapping) or is_named_series:
        unknown = sorted(set(given.keys()) - set(names), key=str)
        if unknown:
            raise ValueError(f"penalty_factor names the column {unknown[0]!r}, but X has no such column.")
        given = [given.get(name, 1.0) for name in names]
    factors = np.asarray(given, float)
    if factors.shape != (len(names),) or not (factors >= 0).all():
        raise ValueError(f"penalty_factor must be {len(names)} numbers from 0 to infinity, one a column.")
    return factors


def read_grids(alpha: Any, alphas: Any, automatic: Grid, n_stages: int) -> list[Grid]:
    """One grid for all the stages, or one for each. A fixed `alpha` is a grid of one."""
    if alpha is not None:
        lists = [[value] for value in np.ravel(alpha)]
    elif alphas is None:
        return [automatic]
    elif len(alphas) and np.ndim(alphas[0]) > 0:
        lists = list(alphas)
    else:
        lists = [alphas]
    if len(lists) not in (1, n_stages):
        raise ValueError(f"Give one alpha (or list of alphas) for all stages, or one for each of the {n_stages}.")
    if not all(len(values) and (np.asarray(values, float) > 0).all() for values in lists):
        raise ValueError("alpha and alphas must be above zero.")
    return [replace(automatic, given=values) for values in lists]
