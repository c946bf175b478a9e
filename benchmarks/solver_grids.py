"""The default search against a deep grid with no early stop, on a seeded spread of hard problems.

Each draw has its own shape and difficulty. The deep grid has the default's spacing over nine decades, or four for a
classifier. The plain search is the default without its look ahead. Losses are on 4,000 fresh rows, and times are CPU.
"""

import time
import warnings
from argparse import ArgumentParser
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy.special import expit
from sklearn.metrics import log_loss, mean_squared_error

import splicesite

N_FRESH = 4000
SHAPES = [(100, 20), (300, 50), (500, 100), (80, 150), (250, 30)]


def ordinary(X, random):
    return X[:, :5] @ random.normal(size=5), {}


def noise(X, random):
    return np.zeros(len(X)), {}


def dominant(X, random):
    return 10 ** random.uniform(1.5, 3) * X[:, 0] + X[:, 5:15].sum(axis=1), {}


def ladder(X, random):
    """Effects a factor of about 20 apart."""
    return X[:, [0, 5, 10, 15]] @ random.uniform(10, 30) ** np.arange(4), {}


def contrast(X, random):
    signal = 3 * X[:, 1]
    X[:, 1] = X[:, 0] + 10 ** random.uniform(-3, -1) * X[:, 1]
    return signal, {}


def late_contrast(X, random):
    """Plain effects first, so that the score has a good peak before the contrast enters."""
    return contrast(X, random)[0] + 2 * X[:, 5:8].sum(axis=1), {}


def small_factor(X, random):
    factors = np.ones(X.shape[1])
    factors[0] = 10 ** random.uniform(-5, -2)
    return X[:, :8].sum(axis=1), {"penalty_factor": factors}


def scales(X, random):
    signal = X[:, :8].sum(axis=1)
    X[:, 0] *= 10 ** random.uniform(2, 5)
    return signal, {"standardize": False}


KINDS = {
    kind.__name__: kind for kind in (ordinary, noise, dominant, ladder, contrast, late_contrast, small_factor, scales)
}
METHODS = ("LassoRegressor", "CoadaptiveLassoRegressor", "GroupLassoRegressor", "CoadaptiveLassoClassifier")


def compare(kind: str, seed: int, number: int) -> np.ndarray:
    """The loss and the time, for the default, the plain and the deep search."""
    random = np.random.default_rng([seed, list(KINDS).index(kind), number])
    (n_rows, n_columns), method = SHAPES[number % len(SHAPES)], METHODS[number % len(METHODS)]
    X = random.normal(size=(n_rows + N_FRESH, n_columns))
    signal, options = KINDS[kind](X, random)
    is_classifier = method.endswith("Classifier")
    y = random.random(len(X)) < expit(signal) if is_classifier else signal + random.normal(size=len(X))
    if method != "LassoRegressor":
        options["groups"] = np.arange(n_columns) // 5
    make = partial(getattr(splicesite, method), cv=5, **options)

    def measure(model) -> tuple[float, float]:
        started = time.process_time()
        model.fit(X[:n_rows], y[:n_rows])
        seconds = time.process_time() - started
        if is_classifier:
            return log_loss(y[n_rows:], model.predict_proba(X[n_rows:])), seconds
        return mean_squared_error(y[n_rows:], model.predict(X[n_rows:])), seconds

    default = measure(make())
    decades = 4 if is_classifier else 9
    with patch("splicesite.lasso.selection.better_strength", return_value=None):
        plain = measure(make())
        deep = measure(make(early_stop=False, alpha_min_ratio=10.0**-decades, n_alphas=33 * decades + 1))
    return np.array([default, plain, deep])


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--draws", type=int, default=8, help="of each kind; 20 meet every method in every shape")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the deep grid runs into perfect fits
    for number in range(len(METHODS)):
        compare("ordinary", options.seed, number)  # pays for compiling
    print(
        "| Problem | Worst loss over the deep grid's | The same, plain | Time over the plain's | Over the deep grid's |"
    )
    print("|---|---|---|---|---|")
    for kind in options.only:
        # Each is draws × searches.
        losses, times = np.array([compare(kind, options.seed, number) for number in range(options.draws)]).transpose(
            2, 0, 1
        )
        worst, total = (losses / losses[:, 2:]).max(axis=0), times.sum(axis=0)
        print(
            f"| {kind} | {worst[0]:.2f} | {worst[1]:.2f} | {total[0] / total[1]:.2f} | {total[0] / total[2]:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
