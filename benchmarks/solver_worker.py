"""Time one solver on one saved problem. It runs in a process of its own, as adelie needs its own NumPy.

Arguments: solver, input form, tolerance, problem file, result file, repeats. Columns come scaled to unit variance.
The clock covers the path alone, after a short warm-up that pays for compiling.
"""

import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import sparse


def ours(problem, X, form, tol):
    from splicesite.features.lattice import LatticeMatrix
    from splicesite.lasso.losses import LogisticLoss, SquaredLoss
    from splicesite.lasso.matrices import DenseMatrix, Sample
    from splicesite.lasso.penalties import group_penalty, lasso_penalty
    from splicesite.lasso.solver import PathSolver, SolverSettings
    from splicesite.support.blas import one_blas_thread

    y, ones, groups = problem["y"], np.ones(X.shape[1]), np.split(np.arange(X.shape[1]), problem["starts"][1:])
    cells, columns, scale, logistic = problem["cells"], problem["columns"], problem["scale"], problem["logistic"]

    @one_blas_thread()  # as in every fit
    def run(grid):
        if logistic:  # merging repeated rows is part of the work
            counts = np.bincount(cells)
            rows = np.flatnonzero(counts)
            sample = Sample(
                LatticeMatrix(7, rows, columns), np.bincount(cells, y)[rows] / counts[rows], counts[rows] * 1.0
            )
        else:
            sample = Sample(DenseMatrix(X), y, np.ones(len(y)))
        penalty = lasso_penalty(ones) if len(groups) == len(ones) else group_penalty(groups, np.ones(len(groups)), ones)
        solver = PathSolver(sample, LogisticLoss() if logistic else SquaredLoss(), penalty, SolverSettings(tol))
        solutions = [solver.solve(strength) for strength in grid]
        return np.array([s.coef * scale for s in solutions]), np.array([s.intercept for s in solutions])

    return run


def adelie(problem, X, form, tol):
    import adelie as ad

    threads = 2 if "2" in form else 1
    matrix = (
        ad.matrix.sparse(X, method="naive")
        if sparse.issparse(X)
        else ad.matrix.dense(X, method="naive", n_threads=threads)
    )
    family = (ad.glm.binomial if problem["logistic"] else ad.glm.gaussian)(problem["y"], weights=problem["weight"])
    options = {"groups": problem["starts"], "tol": tol, "irls_tol": tol, "max_iters": 10**8, "n_threads": threads}

    def run(grid):
        state = ad.grpnet(matrix, family, lmda_path=grid, early_exit=False, progress_bar=False, **options)
        return state.betas.toarray(), state.intercepts

    return run


def scikit_learn(problem, X, form, tol):
    from sklearn.linear_model import lasso_path

    y = problem["y"]
    return lambda grid: (lasso_path(X, y, alphas=grid, tol=tol, max_iter=10**6)[1].T, np.zeros(len(grid)))


def celer(problem, X, form, tol):
    from celer import celer_path

    y, starts = problem["y"], problem["starts"]
    options = {"tol": tol, "max_iter": 1000, "max_epochs": 10**6}

    def run(grid):
        if problem["logistic"]:
            # celer fits no intercept here, so it gets a column so large that its penalty is negligible.
            padded = sparse.hstack([X, np.full((len(y), 1), 1e6)], "csc")
            coefs = celer_path(padded, 2 * y - 1, "logreg", alphas=grid * len(y), use_PN=True, **options)[1].T
            return coefs[:, :-1], coefs[:, -1] * 1e6
        if len(starts) == X.shape[1]:
            return celer_path(X, y, "lasso", alphas=grid, prune=True, **options)[1].T, np.zeros(len(grid))
        size = int(starts[1])
        coefs = celer_path(X, y, "grouplasso", alphas=grid * size**0.5, groups=size, prune=True, **options)[1]
        return coefs.T, np.zeros(len(grid))

    return run


def skglm(problem, X, form, tol):
    from skglm import GroupLasso, Lasso, SparseLogisticRegression

    y, starts = problem["y"], problem["starts"]
    options = {"tol": tol, "warm_start": True, "max_iter": 1000, "fit_intercept": bool(problem["logistic"])}

    def run(grid):
        if len(starts) == X.shape[1] and not problem["logistic"]:
            return Lasso(**options).path(X, y, grid)[1].T, np.zeros(len(grid))
        size = int(starts[1])
        model = SparseLogisticRegression(**options) if problem["logistic"] else GroupLasso(size, **options)
        fits = (model.set_params(alpha=strength * size**0.5).fit(X, y) for strength in grid)
        path = np.array([np.append(fit.coef_, fit.intercept_) for fit in fits])
        return path[:, :-1], path[:, -1]

    return run


def glmnet(problem, X, form, tol, folder: Path, repeats: int):
    """R keeps the time itself."""
    entries = sparse.coo_matrix(X)
    arrays = {"i": entries.row + 1, "j": entries.col + 1, "x": entries.data} | {
        key: problem[key] for key in ("y", "weight", "grid")
    }
    for name, values in arrays.items():
        np.asarray(values, float).tofile(folder / f"{name}.bin")
    script = Path(__file__).with_name("glmnet_path.R").resolve()
    subprocess.run(["Rscript", script, form, str(tol), str(repeats), str(X.shape[1])], cwd=folder, check=True)
    path = np.fromfile(folder / "path.bin").reshape(-1, X.shape[1] + 1)
    return path[:, 1:], path[:, 0], np.fromfile(folder / "seconds.bin")


def main() -> None:
    name, form, tol, problem_file, result_file, repeats = sys.argv[1:]
    warnings.simplefilter("ignore")  # convergence is judged from the objective
    problem = dict(np.load(problem_file))
    X = sparse.csc_matrix(problem["X"]) if form == "sparse" else np.asfortranarray(problem["X"])
    if name == "glmnet":
        coefs, intercepts, seconds = glmnet(problem, X, form, tol, Path(result_file).parent, int(repeats))
    else:
        solvers = {"splicesite": ours, "adelie": adelie, "scikit-learn": scikit_learn, "celer": celer, "skglm": skglm}
        run, seconds = solvers[name](problem, X, form, float(tol)), []
        run(problem["grid"][:8])
        for _ in range(int(repeats)):
            started = time.perf_counter()
            coefs, intercepts = run(problem["grid"])
            seconds.append(time.perf_counter() - started)
    np.savez(result_file, coefs=coefs, intercepts=intercepts, seconds=seconds)


if __name__ == "__main__":
    main()
