"""The paper's simulations: its scenarios and published errors, running them resumably, and tabulating them."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from splicesite.formats.files.output import replacing
from splicesite.lasso.losses import SquaredLoss
from splicesite.lasso.matrices import DenseMatrix, Sample
from splicesite.lasso.methods import METHODS, Fitter
from splicesite.lasso.names import METHOD_TITLES, SCENARIO_NAMES
from splicesite.lasso.selection import judged_fold
from splicesite.lasso.solver import SolverSettings
from splicesite.support.arrays import Floats, Ints
from splicesite.support.blas import one_blas_thread
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress, silent
from splicesite.support.signals import starting_workers

_TITLES = {
    "paper": "Our reading of the paper's selection: one standard error, weights from all the data",
    "default": "The estimators' default: best score, weights recomputed in each fold",
}


# The estimation error of one draw, by selection and then by method.
Errors = dict[str, dict[str, float]]
N_COLUMNS = 2000
N_FOLDS = 10
COEFFICIENTS = ("constant", "normal")
# For each selection: whether it uses one standard error, and whether weights are recomputed inside folds.
SELECTIONS = {"paper": (True, False), "default": (False, True)}


@dataclass(frozen=True)
class Scenario:
    """`published` holds the paper's mean error of each method, with constant and with normal coefficients."""

    n_rows: int
    group_size: int
    n_relevant: int
    published: dict[str, tuple[float, float]]
    overlapping: bool = False
    # The ratio of the signal's standard deviation to the noise's.
    signal_to_noise: float = 2.0

    def groups(self) -> list[Ints]:
        table = np.arange(N_COLUMNS).reshape(-1, self.group_size)
        return [*table, *table.T] if self.overlapping else [*table]

    def draw(self, coefficients: str, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """X, y and the true coefficients."""
        if self.overlapping:
            relevant = np.arange(self.n_relevant)
        else:
            halves = [random.choice(group, self.n_relevant // 2, replace=False) for group in self.groups()[:2]]
            relevant = np.concatenate(halves)
        coef = np.zeros(N_COLUMNS)
        coef[relevant] = 1.0 if coefficients == "constant" else random.normal(size=self.n_relevant)
        X = random.normal(size=(self.n_rows, N_COLUMNS))
        signal = X @ coef
        return X, signal + random.normal(size=self.n_rows) * signal.std() / self.signal_to_noise, coef


def _errors(*pairs: tuple[float, float]) -> dict[str, tuple[float, float]]:
    return dict(zip(("lasso", "adaptive", "group", "sparse-group", "coadaptive"), pairs, strict=True))


_OVERLAP_ERRORS = {"lasso": (4.3, 3.5), "adaptive": (2.5, 2.3), "group": (1.4, 1.4), "coadaptive": (1.1, 1.2)}

SCENARIOS = {
    "1": Scenario(150, 10, 10, _errors((2.81, 2.11), (1.35, 1.14), (1.09, 1.09), (1.84, 1.39), (0.55, 0.53))),
    "2": Scenario(150, 10, 20, _errors((16.2, 7.64), (15.87, 5.48), (2.25, 2.09), (10.05, 5.09), (3.51, 1.21))),
    "3": Scenario(150, 100, 10, _errors((2.84, 1.88), (1.38, 1.11), (8.45, 7.50), (2.09, 1.42), (1.35, 1.40))),
    "4": Scenario(500, 10, 20, _errors((2.10, 1.74), (1.08, 1.01), (0.62, 0.58), (1.47, 1.20), (0.37, 0.34))),
    "5": Scenario(500, 100, 10, _errors((0.57, 0.50), (0.21, 0.20), (2.12, 1.93), (0.41, 0.34), (0.36, 0.39))),
    "overlap": Scenario(500, 20, 20, _OVERLAP_ERRORS, overlapping=True),
    # The paper's overlap table fits "an SNR of 2" read as a ratio of variances, unlike its first table.
    "overlap-noisy": Scenario(500, 20, 20, _OVERLAP_ERRORS, overlapping=True, signal_to_noise=2**0.5),
}


@one_blas_thread()
def run_draw(scenario_name: str, coefficients: str, seed: int, number: int) -> dict[str, dict[str, float]]:
    """The squared estimation error of each method under each selection, on one draw with a stream of its own."""
    scenario = SCENARIOS[scenario_name]
    random = np.random.default_rng(
        [seed, list(SCENARIOS).index(scenario_name), COEFFICIENTS.index(coefficients), number]
    )
    X, y, truth = scenario.draw(coefficients, random)
    sample, loss = Sample(DenseMatrix(X), y, np.ones(len(y))), SquaredLoss()
    folds = []
    for fold in range(N_FOLDS):
        held = (np.arange(len(y)) % N_FOLDS == fold).astype(float)
        parts = Sample(sample.matrix, y, 1 - held), Sample(sample.matrix, y, held).compact()
        folds.append(judged_fold(*parts, loss, "deviance"))
    fitter = Fitter(sample, loss, scenario.groups(), folds, settings=SolverSettings(tol=1e-4))
    return {
        selection: {
            name: float(np.sum((fitter.fit(METHODS[name], *rule)[-1].solution.coef - truth) ** 2))
            for name in scenario.published
        }
        for selection, rule in SELECTIONS.items()
    }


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
