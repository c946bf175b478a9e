"""LassoRegressor against adelie's 10-fold cross-validation, on a sparse 20,000 × 50,000 with a million entries.

Each side runs with its own defaults and one thread, in a process of its own, and gives a model from all the rows. The
columns come scaled to unit variance, which adelie leaves to the user. The clock starts after a small warm-up.
"""

import json
import os
import resource
import subprocess
import sys
import time
from argparse import SUPPRESS, ArgumentParser

import numpy as np
from scipy import sparse

# How many columns have an effect, and the noise's deviation over the signal's.
PROBLEMS = {"few": (50, 1.0), "many": (500, 0.5)}


def draw(n_rows: int, n_columns: int, n_effects: int, noise: float):
    random = np.random.default_rng(0)
    n_entries = 20 * n_columns
    places = random.integers(n_rows, size=n_entries), random.integers(n_columns, size=n_entries)
    X = sparse.csc_matrix((random.normal(size=n_entries), places), shape=(n_rows, n_columns))
    variance = np.ravel(X.multiply(X).mean(axis=0)) - np.ravel(X.mean(axis=0)) ** 2
    X = sparse.csc_matrix(X @ sparse.diags(1 / np.sqrt(np.where(variance > 0, variance, 1))))
    truth = np.zeros(n_columns)
    truth[:n_effects] = random.normal(size=n_effects)
    signal = X @ truth
    return X, signal + noise * signal.std() * random.normal(size=n_rows), truth


def ours(X, y):
    from splicesite import LassoRegressor

    return LassoRegressor().fit(X, y).coef_


def adelie(X, y):
    import adelie as ad

    matrix, family = ad.matrix.sparse(X, method="naive"), ad.glm.gaussian(y)
    search = ad.cv_grpnet(matrix, family, n_folds=10, seed=0, progress_bar=False)
    path = search.lmdas[: search.best_idx + 1]
    return ad.grpnet(matrix, family, lmda_path=path, early_exit=False, progress_bar=False).betas[-1].toarray().ravel()


def adelie_deep(X, y):
    """adelie's grid ends at a tenth of its start. This one is as fine as ours, and ends at a hundredth."""
    import adelie as ad

    matrix, family = ad.matrix.sparse(X, method="naive"), ad.glm.gaussian(y)
    search = ad.cv_grpnet(matrix, family, n_folds=10, seed=0, min_ratio=1e-2, lmda_path_size=67, progress_bar=False)
    path = search.lmdas[: search.best_idx + 1]
    return ad.grpnet(matrix, family, lmda_path=path, early_exit=False, progress_bar=False).betas[-1].toarray().ravel()


SIDES = {"splicesite": ours, "adelie": adelie, "adelie-deep": adelie_deep}


def work(side: str, problem: str) -> None:
    SIDES[side](*draw(400, 1000, 20, 1.0)[:2])
    X, y, truth = draw(20_000, 50_000, *PROBLEMS[problem])
    started = time.process_time()
    coef = SIDES[side](X, y)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([seconds, peak, int(np.count_nonzero(coef)), float(np.sum((coef - truth) ** 2))]))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--adelie-python", default=sys.executable, help="the interpreter of an environment with adelie")
    parser.add_argument("--only", nargs="+", choices=PROBLEMS, default=PROBLEMS)
    parser.add_argument("--peers", nargs="*", choices=["adelie", "adelie-deep"], default=["adelie", "adelie-deep"])
    parser.add_argument("--work", nargs=2, help=SUPPRESS)
    options = parser.parse_args()
    if options.work:
        return work(*options.work)
    from solvers import is_installed  # which adelie's environment can't import

    pythons = {"splicesite": sys.executable}
    if options.peers and is_installed("adelie", options.adelie_python):
        pythons |= dict.fromkeys(options.peers, options.adelie_python)
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    for problem in options.only:
        times = {}
        for side, python in pythons.items():
            output = subprocess.check_output([python, __file__, "--work", side, problem], env=one_thread)
            times[side], peak, size, error = json.loads(output.splitlines()[-1])
            print(f"{problem}: {side} {times[side]:.1f} s of CPU, {peak:.0f} MB, {size} columns, error {error:.2f}")
            if side != "splicesite":
                print(f"== {problem}: {times[side] / times['splicesite']:.2f} times as fast as {side}", flush=True)


if __name__ == "__main__":
    main()
