"""The paper's simulations: its scenarios, its published errors, and one draw of each."""

from dataclasses import dataclass

import numpy as np

from splicesite.lasso.losses import SquaredLoss
from splicesite.lasso.matrices import DenseMatrix, Sample
from splicesite.lasso.methods import METHODS, Fitter
from splicesite.lasso.selection import judged_fold
from splicesite.lasso.solver import SolverSettings
from splicesite.support.arrays import Floats, Ints
from splicesite.support.blas import one_blas_thread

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
