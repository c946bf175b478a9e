"""Running the paper's simulations, resumably, and tabulating them."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from splicesite.formats.files.output import replacing
from splicesite.lasso.names import METHOD_TITLES, SCENARIO_NAMES
from splicesite.lasso.simulation import COEFFICIENTS, SCENARIOS, run_draw
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress, silent
from splicesite.support.signals import starting_workers

_TITLES = {
    "paper": "The paper's selection: one standard error, weights from all the data",
    "default": "The estimators' default: best score, weights recomputed in each fold",
}


# The estimation error of one draw, by selection and then by method.
Errors = dict[str, dict[str, float]]


class Draw(NamedTuple):
    scenario: str
    coefficients: str
    seed: int
    number: int


def simulate(
    scenarios: Sequence[str] | None = None,
    *,
    repeats: int = 100,
    seed: int = 0,
    jobs: int = 1,
    state: str | Path | None = None,
    progress: Progress = silent,
) -> list[dict[str, Any]]:
    """Run the paper's simulations of linear regression, in which the true coefficients are known.

    Parameters
    ----------
    scenarios : sequence of str, optional
        Any of "1" to "5", "overlap" and "overlap-noisy". The default is the paper's six, which are all but the last.
    repeats : int
        How many data sets to draw for each scenario and kind of coefficient.
    seed : int
        Decides the draws.
    jobs : int
        How many cores to use. The results don't depend on it.
    state : str or path, optional
        A folder in which finished draws are kept, and from which a later call takes them.
    progress : callable
        Shows how many draws are done, as in `train`.

    Returns
    -------
    list of dict
        One row for each selection, scenario, kind of coefficient and method, with its mean estimation error.

    Raises
    ------
    UsageError
        If a scenario is unknown, or `repeats` is under 1.
    """
    chosen = list(dict.fromkeys(map(str, scenarios or SCENARIO_NAMES[:-1])))
    if repeats < 1 or not set(chosen) <= set(SCENARIOS):
        raise UsageError(f"simulate needs one repeat or more, of scenarios among {', '.join(SCENARIOS)}")
    draws = [Draw(name, kind, seed, number) for number in range(repeats) for name in chosen for kind in COEFFICIENTS]
    results: dict[Draw, Errors] = {}
    if state is not None:
        Path(state).mkdir(parents=True, exist_ok=True)
        for draw in draws:
            if recalled := _recall(Path(state), draw):
                results[draw] = recalled
    missing = [draw for draw in draws if draw not in results]
    with progress("Simulating", len(draws)) as advance:
        advance(len(results))
        with starting_workers():
            finished = Parallel(jobs, return_as="generator")(delayed(run_draw)(*draw) for draw in missing)
        for draw, result in zip(missing, finished, strict=True):
            results[draw] = result
            if state is not None:
                with replacing(_file(Path(state), draw)) as stream:
                    stream.write(json.dumps(result).encode())
            advance(1)
    return _mean_errors({draw: results[draw] for draw in draws})


def _mean_errors(results: dict[Draw, Errors]) -> list[dict[str, Any]]:
    errors = defaultdict(list)
    for draw, result in results.items():
        for selection, by_method in result.items():
            for method, error in by_method.items():
                errors[selection, draw.scenario, draw.coefficients, method].append(error)
    return [
        {
            "selection": selection,
            "scenario": name,
            "coefficients": kind,
            "method": method,
            "draws": len(values),
            "error": float(np.mean(values)),
            "standard_error": float(np.std(values, ddof=1) / len(values) ** 0.5) if len(values) > 1 else None,
            "paper": SCENARIOS[name].published[method][COEFFICIENTS.index(kind)],
        }
        for (selection, name, kind, method), values in errors.items()
    ]


def _file(state: Path, draw: Draw) -> Path:
    return state / f"{draw.scenario}-{draw.coefficients}-seed{draw.seed}-draw{draw.number}.json"


def _recall(state: Path, draw: Draw) -> Errors | None:
    try:
        found = json.loads(_file(state, draw).read_bytes())
        return {key: {name: float(found[key][name]) for name in SCENARIOS[draw.scenario].published} for key in _TITLES}
    except (OSError, ValueError, KeyError, TypeError):
        return None  # never finished, or damaged: draw it again


def format_tables(rows: list[dict[str, Any]]) -> str:
    """Markdown: the paper's two tables under each selection, one row a scenario."""
    parts = [f"Mean squared estimation error ± its standard error over {rows[0]['draws']} draws (the paper's figure)."]
    for selection, title in _TITLES.items():
        parts.append(f"## {title}")
        selected = [row for row in rows if row["selection"] == selection]
        disjoint = [row for row in selected if not SCENARIOS[row["scenario"]].overlapping]
        overlapping = [row for row in selected if SCENARIOS[row["scenario"]].overlapping]
        if disjoint:
            parts.append(_table(disjoint, METHOD_TITLES))
        if overlapping:
            parts.append(_table(overlapping, METHOD_TITLES | {"group": "Overlapping Group Lasso"}))
    return "\n\n".join(parts) + "\n"


def _table(rows: list[dict[str, Any]], method_titles: dict[str, str]) -> str:
    lines: dict[tuple[str, str], dict[str, str]] = {}
    for row in rows:
        scenario, kind = row["scenario"], row["coefficients"]
        cells = lines.setdefault((scenario, kind), {"Scenario": scenario, "Coefficients": kind})
        spread = "" if row["standard_error"] is None else f" ± {row['standard_error']:.2f}"
        cells[method_titles[row["method"]]] = f"{row['error']:.2f}{spread} ({row['paper']:g})"
    return tabulate(lines.values(), "keys", "github", disable_numparse=True)
