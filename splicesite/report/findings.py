"""The report's sentences and tables, computed from a run's results."""

from operator import itemgetter
from statistics import fmean, stdev
from typing import Any

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases
from splicesite.lasso.names import METHOD_TITLES
from splicesite.site_model.effects import effect_size, position_effects
from splicesite.site_model.model import Model

NEAR_BEST = 0.01
_STRONGEST = 12


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def summary(results: dict[str, Any]) -> list[str]:
    methods, main, data, settings = results["methods"], results["main_method"], results["data"], results["settings"]
    entry = methods[main]
    low, high = entry["test"]["intervals"]["cor_max"]
    rule = "cor_max on a validation set" if settings["protocol"] == "paper" else "cross-validated deviance"
    budget = [f"{settings[f'max_{kind}']} {kind}" for kind in ("variables", "groups") if settings[f"max_{kind}"]]
    sentences = [
        f"The model is the {METHOD_TITLES[main]}, trained for {data['site']}s on {data['description']}, with its "
        f"penalty chosen by {rule}{f' within a budget of {_listed(budget)}' if budget else ''}.",
        f"On {data['test']['true']:,} true sites and {data['test']['decoys']:,} decoys held out for testing, it "
        f"reaches a cor_max of {entry['test']['cor_max']:.3f} (95% interval {low:.3f} to {high:.3f}) and an average "
        f"precision of {entry['test']['average_precision']:.3f}.",
        f"It uses {entry['n_variables']:,} of {settings['n_columns']:,} variables, in {entry['n_groups']} of "
        f"{settings['n_groups']} groups.",
    ]
    others = {name: method["test"]["minus_first"]["cor_max"] for name, method in methods.items() if name != main}
    if not others:
        return sentences
    sizes = [methods[name]["n_variables"] for name in others]
    span = f"{min(sizes):,}" + (f" to {max(sizes):,}" if max(sizes) > min(sizes) else "")
    sentences.append(f"The other {'methods use' if len(others) > 1 else 'method uses'} {span} variables.")
    beyond = [
        f"the {METHOD_TITLES[name]} is {abs(gap['value']):.4f} {'higher' if gap['value'] > 0 else 'lower'}"
        for name, gap in others.items()
        if gap["interval"][0] > 0 or gap["interval"][1] < 0
    ]
    if not beyond:
        return [*sentences, "No method's cor_max differs from the model's by more than the test set's noise."]
    rest = "; the rest are within it" if len(beyond) < len(others) else ""
    return [*sentences, f"In cor_max, {_listed(beyond)}, which is beyond the test set's noise{rest}."]


def over_splits(method: dict[str, Any]) -> dict[str, float]:
    """Means over the run's splits, and the standard deviation of the test cor_max."""
    splits = method["splits"]
    test = [split["test"]["cor_max"] for split in splits]
    return {
        "test": fmean(test),
        "deviation": stdev(test) if len(test) > 1 else 0.0,
        "validation": fmean(split["validation"]["cor_max"] for split in splits),
        "n_variables": fmean(split["n_variables"] for split in splits),
        "n_groups": fmean(split["n_groups"] for split in splits),
    }


def smallest_near_best(methods: dict[str, Any]) -> tuple[float, dict[str, dict[str, Any]]]:
    """The best validation cor_max and, for each method, its smallest models within NEAR_BEST of that."""
    best = max(point["validation"]["cor_max"] for method in methods.values() for point in method["path"])
    found = {}
    for name, method in methods.items():
        near = [point for point in method["path"] if point["validation"]["cor_max"] >= best - NEAR_BEST]
        near.sort(key=lambda point: -point["validation"]["cor_max"])
        found[name] = {size: min(near, key=itemgetter(size), default=None) for size in ("n_variables", "n_groups")}
    return best, found


def strongest_terms(model: Model) -> list[dict[str, Any]]:
    """The sets of positions whose effects vary most among decoys, with their best and worst bases."""
    tables = position_effects(model)
    sizes = {positions: effect_size(model, positions) for positions in tables if positions}
    strongest_first = sorted(sizes, key=lambda positions: -sizes[positions])
    singles = [positions for positions in strongest_first if len(positions) == 1]
    joint = [positions for positions in strongest_first if len(positions) > 1]
    rows = []
    for positions in singles[: _STRONGEST * 2 // 3] + joint[: _STRONGEST // 2]:
        table = tables[positions]
        row: dict[str, Any] = {"spread": sizes[positions]}
        for name, flat in (("best", table.argmax()), ("worst", table.argmin())):
            bases = "".join(BASES[level] for level in np.unravel_index(flat, table.shape))
            row[name] = str(Bases(positions, bases)), float(table.flat[flat])
        rows.append(row)
    return rows
