"""Path solvers side by side, on one grid and at one accuracy.

Each solver gets the loosest tolerance, in steps of ten, at which its objective is within 1e-6 of the best known at
every penalty, and the fastest of its input forms. A peer that isn't installed is skipped.
"""

import shutil
import subprocess
import sys
import tempfile
import timeit
from argparse import ArgumentParser
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from splicesite import TableOptions
from splicesite.features.alphabet import pack
from splicesite.features.design import make_design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.support.progress import silent
from splicesite.training.datasets.sites import paper_split
from splicesite.training.datasets.sources import load_dataset

ACCURACY = 1e-6
# The exponent of the first tolerance to try.
LOOSEST = {"splicesite": 3, "adelie": 7, "glmnet": 6, "scikit-learn": 2, "celer": 2, "skglm": 2}


def is_installed(name: str, adelie_python: str) -> bool:
    """Says so if the peer is absent."""
    if name == "glmnet":
        command = ["Rscript", "-e", "library(glmnet)"]
    else:
        module = "sklearn" if name == "scikit-learn" else name
        command = [adelie_python if name == "adelie" else sys.executable, "-c", f"import {module}"]
    if shutil.which(command[0]) and subprocess.run(command, capture_output=True, check=False).returncode == 0:
        return True
    print(f"{name} is skipped: {command[0]} is absent, or can't load it", flush=True)
    return False


def with_grid(problem: dict, depth: float) -> dict:
    X, y, weight, starts = (problem[key] for key in ("X", "y", "weight", "starts"))
    gradient = X.T @ (weight * (y - weight @ y))
    largest = np.sqrt(np.add.reduceat(gradient**2, starts) / np.diff([*starts, X.shape[1]])).max()
    return problem | {"grid": largest * np.geomspace(1, depth, 100)}


def splice_problems(archive: Path, grouped: bool) -> tuple[dict, dict]:
    """The paper's fitting set as its 11,220 rows, and with repeated rows merged."""
    data = load_dataset(archive, STANDARD_WINDOWS["donor"], TableOptions(), True, 0, silent)
    sites = data.train.take(paper_split(data.train, 1, np.random.default_rng([0, 0]))[0])
    design, y = make_design(data.window), sites.is_true * 1.0
    X, cells = (
        design.coded_matrix(sites.windows).to_sparse().toarray(),
        pack(sites.windows[:, data.window.free_indexes]),
    )
    starts = np.array([group[0] for group in design.groups]) if grouped else np.arange(X.shape[1])
    rows = {"X": X / X.std(axis=0), "y": y, "weight": np.full(len(y), 1 / len(y)), "starts": starts, "logistic": True}
    rows = with_grid(rows | {"cells": cells, "columns": design.lattice_columns, "scale": X.std(axis=0)}, 1e-3)
    _, first, which, counts = np.unique(cells, return_index=True, return_inverse=True, return_counts=True)
    return rows, rows | {"X": rows["X"][first], "y": np.bincount(which, y) / counts, "weight": counts / len(y)}


def dense_problem(group_size: int) -> dict:
    """The paper's fourth scenario, centred so that no solver needs an intercept. 1e-2 is the usual depth for p > n."""
    random = np.random.default_rng(0)
    X = random.normal(size=(500, 2000))
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    y = X[:, :20].sum(axis=1) + random.normal(size=500) * 20**0.5 / 2
    problem = {"X": X, "y": y - y.mean(), "weight": np.full(500, 1 / 500), "starts": np.arange(0, 2000, group_size)}
    return with_grid(problem | {"logistic": False, "cells": 0, "columns": 0, "scale": 1.0}, 1e-2)


def objective(problem: dict, result) -> np.ndarray:
    if len(result["coefs"]) != len(problem["grid"]):
        return np.full(len(problem["grid"]), np.inf)
    predictor, y, starts = (
        result["coefs"] @ problem["X"].T + result["intercepts"][:, None],
        problem["y"],
        problem["starts"],
    )
    loss = np.logaddexp(0, predictor) - y * predictor if problem["logistic"] else (predictor - y) ** 2 / 2
    sizes = np.diff([*starts, problem["X"].shape[1]])
    penalty = np.sqrt(np.add.reduceat(result["coefs"] ** 2, starts, axis=1) * sizes).sum(axis=1)
    return loss @ problem["weight"] + problem["grid"] * penalty


@dataclass
class Race:
    folder: Path
    adelie_python: str
    repeats: int
    patience: float
    peers: list[str]

    def run(self, name: str, form: str, tol: float, repeats: int, seconds: float) -> dict:
        python = self.adelie_python if name == "adelie" else sys.executable
        files = self.folder / "problem.npz", self.folder / "result.npz"
        command = [python, Path(__file__).with_name("solver_worker.py"), name, form, str(tol), *files, str(repeats)]
        subprocess.run(command, check=True, timeout=seconds)
        return dict(np.load(files[1]))

    def best_known(self, problem: dict) -> np.ndarray:
        np.savez(self.folder / "problem.npz", **problem)
        return objective(problem, self.run("splicesite", "dense", 1e-10, 1, 600))

    def time(self, title: str, problem: dict, best: np.ndarray, name: str, forms: list[str]) -> float:
        """The median time, or infinity for a solver that is not accurate within the time allowed."""
        np.savez(self.folder / "problem.npz", **problem)

        def attempt(form: str, tol: float, repeats: int = 1, limit: float = self.patience) -> tuple[float, float]:
            result = self.run(name, form, tol, repeats, limit * repeats)
            gaps = objective(problem, result) / best - 1
            if gaps.min() < -1e-9:
                raise SystemExit(f"{name} found a lower objective than the best known")
            return float(np.median(result["seconds"])), float(gaps.max())

        for tol in 10.0 ** -np.arange(LOOSEST[name], 16):
            try:
                seconds, gap = attempt(forms[0], tol)
            except subprocess.TimeoutExpired:
                break
            if gap <= ACCURACY:
                times = {forms[0]: seconds}
                for form in forms[1:]:
                    with suppress(subprocess.TimeoutExpired):
                        other, other_gap = attempt(form, tol, limit=seconds + 4)
                        times |= {form: other} if other_gap <= ACCURACY else {}
                form = min(times, key=times.get)
                seconds, gap = attempt(form, tol, self.repeats)
                print(f"{title}: {name} {seconds:.3f} s ({form}, tolerance {tol:g}, gap {gap:.1e})", flush=True)
                return seconds
        print(f"{title}: {name} not accurate within {self.patience:g} s (at tolerance {tol:g})", flush=True)
        return np.inf

    def heat(self, title: str, problem: dict, entries: list[tuple[str, dict, dict[str, list[str]]]]) -> float:
        """Returns the best peer's time on the first entry, or infinity if it had none."""
        bests = []
        best = self.best_known(problem)
        ours = self.time(title, problem, best, "splicesite", ["dense"])
        for suffix, theirs, peers in entries:
            times = {
                name: self.time(title + suffix, theirs, best, name, forms)
                for name, forms in peers.items()
                if name in self.peers
            }
            if not np.isfinite(list(times.values())).any():
                print(f"== {title}{suffix}: no peer to compare with", flush=True)
                bests.append(np.inf)
                continue
            fastest = min(times, key=times.get)
            print(f"== {title}{suffix}: {times[fastest] / ours:.1f} times as fast as {fastest}", flush=True)
            bests.append(times[fastest])
        return bests[0]

    def whole_train(self, archive: Path, peer_seconds: float) -> None:
        command = [sys.executable, "-m", "splicesite", "-q", "train", "--data", archive, "--out", self.folder / "run"]
        times = timeit.repeat(lambda: subprocess.check_output(command), number=1, repeat=self.repeats + 1)[1:]
        ratio = f", {peer_seconds / np.median(times):.1f} times as fast as that path" if peer_seconds < np.inf else ""
        print(f"== train: {np.median(times):.2f} s{ratio}")


def main() -> None:
    works = ("lasso", "group", "dense-lasso", "dense-group")
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("memset", type=Path, help="MEMset's archive")
    parser.add_argument("--adelie-python", default=sys.executable, help="the interpreter of an environment with adelie")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--patience", type=float, default=30, help="seconds allowed for one run, start-up included")
    parser.add_argument("--only", nargs="+", choices=works, default=works)
    peer_names = [name for name in LOOSEST if name != "splicesite"]
    parser.add_argument("--peers", nargs="*", choices=peer_names, default=peer_names)
    options = parser.parse_args()
    installed = [name for name in options.peers if is_installed(name, options.adelie_python)]
    with tempfile.TemporaryDirectory() as folder:
        race = Race(Path(folder), options.adelie_python, options.repeats, options.patience, installed)
        for work in options.only:
            if work.startswith("dense"):
                problem = dense_problem(10 if "group" in work else 1)
                peers = {"adelie": ["dense", "dense, 2 threads"], "celer": ["dense"], "skglm": ["dense"]}
                race.heat(
                    work, problem, [("", problem, peers | ({} if "group" in work else {"scikit-learn": ["dense"]}))]
                )
            else:
                rows, merged = splice_problems(options.memset, work == "group")
                peers = {"adelie": ["sparse", "dense, 2 threads"]} | (
                    {"glmnet": ["sparse", "dense"]} if work == "lasso" else {}
                )
                unweighted = {"skglm": ["sparse"], "celer": ["sparse"]} if work == "lasso" else {}
                on_rows = race.heat(work, rows, [(", rows", rows, peers | unweighted), (", merged", merged, peers)])
                if work == "group":
                    race.whole_train(options.memset, on_rows)


if __name__ == "__main__":
    main()
