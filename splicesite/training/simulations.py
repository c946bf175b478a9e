"""Running the paper's simulations, resumably, and tabulating them."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from splicesite.formats.output import replacing
from splicesite.lasso.names import METHOD_TITLES, SCENARIO_NAMES
from splicesite.lasso.simulation import COEFFICIENTS, SCENARIOS, run_draw
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress, silent

_TITLES = {
    "paper": "The paper's selection: one standard error, weights from all the data",
    "default": "The estimators' default: best score, weights recomputed in each fold",
}


def simulate(
    scenarios: Sequence[str] | None = None,
    *,
    repeats: int = 100,
    seed: int = 0,
    jobs: int = 1,
    state: str | Path | None = None,
    progress: Progress = silent,
) -> list[dict[str, Any]]:
    """One row for each selection, scenario, kind of coefficient and method, with its mean estimation error.

    Finished draws are kept in the folder `state`, and a later call takes them from there.
    """
    chosen = list(dict.fromkeys(map(str, scenarios or SCENARIO_NAMES[:-1])))
    if repeats < 1 or not set(chosen) <= set(SCENARIOS):
        raise UsageError(f"simulate needs one repeat or more, of scenarios among {', '.join(SCENARIOS)}")
    draws = [(name, kind, seed, number) for number in range(repeats) for name in chosen for kind in COEFFICIENTS]
    results = {draw: found for draw in draws if state is not None and (found := _recall(Path(state), draw))}
    missing = [draw for draw in draws if draw not in results]
    if state is not None:
        Path(state).mkdir(parents=True, exist_ok=True)
    with progress("Simulating", len(draws)) as advance:
        advance(len(results))
        finished = Parallel(jobs, return_as="generator")(delayed(run_draw)(*draw) for draw in missing)
        for draw, result in zip(missing, finished, strict=True):
            results[draw] = result
            if state is not None:
                with replacing(_file(Path(state), draw)) as stream:
                    stream.write(json.dumps(result).encode())
            advance(1)
    errors = defaultdict(list)
    for draw in draws:
        for selection, by_method in results[draw].items():
            for method, error in by_method.items():
                errors[selection, draw[0], draw[1], method].append(error)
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


def _file(state: Path, draw: tuple[str, str, int, int]) -> Path:
    return state / "{}-{}-seed{}-draw{}.json".format(*draw)


def _recall(state: Path, draw: tuple[str, str, int, int]) -> dict[str, dict[str, float]] | None:
    try:
        found = json.loads(_file(state, draw).read_bytes())
        return {key: {name: float(found[key][name]) for name in SCENARIOS[draw[0]].published} for key in _TITLES}
    except (OSError, ValueError, KeyError, TypeError):
        return None  # never finished, or damaged: draw it again


def format_tables(rows: list[dict[str, Any]]) -> str:
    """Markdown: the paper's two tables under each selection, one row a scenario."""
    parts = [f"Mean squared estimation error ± its standard error over {rows[0]['draws']} draws (the paper's figure)."]
    for selection, title in _TITLES.items():
        parts.append(f"## {title}")
        for overlapping in (False, True):
            table: dict[tuple[str, str], dict[str, str]] = {}
            for row in rows:
                if row["selection"] == selection and SCENARIOS[row["scenario"]].overlapping == overlapping:
                    key = row["scenario"], row["coefficients"]
                    spread = "" if row["standard_error"] is None else f" ± {row['standard_error']:.2f}"
                    method = ("Overlapping " if overlapping and row["method"] == "group" else "") + METHOD_TITLES[
                        row["method"]
                    ]
                    cells = table.setdefault(key, {"Scenario": key[0], "Coefficients": key[1]})
                    cells[method] = f"{row['error']:.2f}{spread} ({row['paper']:g})"
            if table:
                parts.append(tabulate(table.values(), "keys", "github", disable_numparse=True))
    return "\n\n".join(parts) + "\n"
