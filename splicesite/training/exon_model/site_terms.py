"""Fitting a site's terms with the Co-adaptive Lasso: its signal alone, and then its context inside the chain."""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.design import Design, make_design
from splicesite.features.terms import Bases, Motif, OpenFrames
from splicesite.features.wide import wide_terms, wide_window
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.lasso.losses import LogisticLoss
from splicesite.lasso.matrices import GramBlocks, Matrix, Sample
from splicesite.lasso.methods import METHODS, Fitter, Stage
from splicesite.lasso.metrics import rank
from splicesite.lasso.selection import Grid, judged_fold
from splicesite.lasso.solver import Solution, SolverSettings
from splicesite.site_model.linear import N_QUANTILES, score_rows, true_site_quantiles
from splicesite.site_model.model import Model
from splicesite.support.arrays import Bools, Codes, Floats, Ints, rows_of
from splicesite.training.datasets.sites import Counts
from splicesite.training.exon_model.pieces import N_FOLDS
from splicesite.training.finishing import base_shares
from splicesite.training.protocols import as_sample

_LOSS = LogisticLoss()
# Rare motifs need more rows than usual in the sample that gives the Hessian.
_HESSIAN_ROWS = 25_000
# Motifs of five bases are counted in the exon, and where the branch point lies.
_EXONIC_STARTS = {"donor": (-120, -8), "acceptor": (2, 114)}
_BRANCH_POINT_STARTS = -42, -19


class SiteRows(NamedTuple):
    """Sites to fit. `given` is rows × columns that are known to matter, so are neither penalised nor kept."""

    windows: Codes
    is_true: Bools
    weight: Floats
    fold: Ints
    given: Floats

    def take(self, rows: Ints | Bools) -> "SiteRows":
        return rows_of(self, rows)


class FittedTerms(NamedTuple):
    """`models` has one model fitted without each fold, and then the one fitted on all. `path` is for the report."""

    models: list[Model]
    path: list[dict[str, float]]
    chosen: int


def signal_design(site: str) -> Design:
    return make_design(STANDARD_WINDOWS[site], order=3 if site == "donor" else 2)


def context_design(site: str) -> Design:
    """The wide models' motifs, without their reading frames, which are the chain's business."""
    signal = STANDARD_WINDOWS[site]
    terms = [
        *make_design(signal, order=1).terms,
        *(term for term in wide_terms(signal) if not isinstance(term, OpenFrames)),
    ]
    terms += [Motif("".join(bases), *_EXONIC_STARTS[site]) for bases in product(BASES, repeat=5)]
    if site == "acceptor":
        branch_points = ("".join(bases[:3]) + "A" + bases[3] for bases in product(BASES, repeat=4))
        terms += [Motif(motif, *_BRANCH_POINT_STARTS) for motif in branch_points]
    return Design(wide_window(signal), terms)


def empty_context(signal: Model) -> Model:
    """One that gives every site 0 bits."""
    window = wide_window(signal.window)
    return replace(
        signal,
        name=f"{window.site} context",
        window=window,
        terms=[],
        coefficients=np.empty(0),
        intercept=0.0,
        core_offsets=np.zeros(16),
        quantiles=np.zeros(N_QUANTILES),
        base_background=np.full((window.length, 4), 0.25),
        term_background=np.empty(0),
    )


def fit_terms(name: str, design: Design, rows: SiteRows, jobs: int) -> FittedTerms:
    """The models' bits are a likelihood ratio if nothing is `given`, and otherwise relative to the average decoy."""
    n_given, n_terms = rows.given.shape[1], len(design.terms)
    folds = [
        judged_fold(
            _sample(design, rows.take(rows.fold != k)), _sample(design, rows.take(rows.fold == k)), _LOSS, "deviance"
        )
        for k in range(N_FOLDS)
    ]
    groups = [*design.groups, *np.arange(n_terms, n_terms + n_given)[:, None]]
    factors = np.concatenate([np.ones(n_terms), np.zeros(n_given)])
    grids, settings = [Grid(24, 1e-3), Grid(32, 1e-5)], SolverSettings(tol=1e-4, max_iter=40)
    fitter = Fitter(_sample(design, rows), _LOSS, groups, folds, grids, settings, factors, jobs)
    stage = fitter.fit(METHODS["coadaptive"])[-1]
    solutions = [*(path[stage.index] for path in stage.trace.fold_solutions), stage.solution]
    decoys = fitter.sample.weight * (1 - fitter.sample.target)
    means = fitter.sample.matrix.tdot(decoys / decoys.sum(), np.arange(n_terms))
    models = [_as_model(name, design, rows, solution, means) for solution in solutions]
    return FittedTerms(models, _describe_path(design, fitter, stage), stage.index)


def _sample(design: Design, rows: SiteRows) -> Sample:
    sample = as_sample(design, Counts.of(rows.windows, rows.is_true, rows.weight))
    return replace(sample, matrix=_WithColumns(sample.matrix, rows.given)) if rows.given.shape[1] else sample


def _as_model(name: str, design: Design, rows: SiteRows, solution: Solution, means: Floats) -> Model:
    is_term = solution.columns < len(design.terms)
    columns, bits = solution.columns[is_term], np.round(solution.values[is_term] / math.log(2), 5)
    terms = [design.terms[column] for column in columns]
    prior = float(np.average(rows.is_true, weights=rows.weight))
    if rows.given.shape[1]:
        intercept = -float(bits @ means[columns])
    else:
        intercept = (solution.intercept - math.log(prior / (1 - prior))) / math.log(2)
    decoys = np.flatnonzero(~rows.is_true)
    chances = rows.weight[decoys] / rows.weight[decoys].sum()
    typical_decoys = rows.windows[np.random.default_rng(0).choice(decoys, 20_000, p=chances)]
    model = Model(
        name=name,
        window=design.window,
        terms=terms,
        coefficients=bits,
        intercept=round(intercept, 5),
        threshold=0.0,
        prior=prior,
        core_offsets=np.zeros(16),
        quantiles=np.zeros(N_QUANTILES),
        base_background=np.round(base_shares(typical_decoys), 4),
        term_background=np.round(means[columns] * [not isinstance(term, Bases) for term in terms], 5),
        provenance={},
    )
    return replace(model, quantiles=true_site_quantiles(score_rows(model, rows.windows[rows.is_true])))


def _describe_path(design: Design, fitter: Fitter, stage: Stage) -> list[dict[str, float]]:
    """For each penalty of the second stage: the model's size, and its average precision on the held-out folds."""
    held = [fold.held for fold in fitter.folds]
    true = np.concatenate([fold.weight * fold.target for fold in held])
    decoys = np.concatenate([fold.weight for fold in held]) - true
    points = []
    for index, solution in enumerate(stage.trace.solutions):
        paths = zip(stage.trace.fold_solutions, held, strict=True)
        scores = np.concatenate([path[index].predict(fold.matrix) for path, fold in paths])
        columns = solution.columns[solution.columns < len(design.terms)]
        points.append(
            {
                "n_variables": len(columns),
                "n_groups": len(set(design.group_numbers[columns].tolist())),
                "average_precision": float(rank(scores, true, decoys).average_precision()),
            }
        )
    return points


@dataclass(frozen=True)
class _WithColumns:
    """A matrix with a few dense columns after its own."""

    matrix: Matrix
    dense: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return self.matrix.shape[0], self.matrix.shape[1] + self.dense.shape[1]

    @property
    def gram_rows(self) -> int | None:
        return _HESSIAN_ROWS

    def dot(self, coef: Floats) -> Floats:
        n_inner = self.matrix.shape[1]
        return self.matrix.dot(coef[:n_inner]) + self.dense @ coef[n_inner:]

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        sums = self.matrix.tdot(values, np.arange(self.matrix.shape[1]))
        return np.concatenate([sums, values @ self.dense])[columns]

    def square_sums(self, weight: Floats) -> Floats:
        return np.concatenate([self.matrix.square_sums(weight), weight @ self.dense**2])

    def gram(self, weight: Floats) -> GramBlocks:
        n_inner, inner_block = self.matrix.shape[1], self.matrix.gram(weight)
        dense_rows = np.array([self.tdot(weight * column, np.arange(self.shape[1])) for column in self.dense.T])

        def block(left: Ints, right: Ints) -> Floats:
            result = np.empty((len(left), len(right)))
            inner_left, inner_right = left < n_inner, right < n_inner
            if inner_left.any() and inner_right.any():
                result[np.ix_(inner_left, inner_right)] = inner_block(left[inner_left], right[inner_right])
            result[~inner_left] = dense_rows[left[~inner_left] - n_inner][:, right]
            result[:, ~inner_right] = dense_rows[right[~inner_right] - n_inner][:, left].T
            return result

        return block

    def gram_cost(self, n_columns: int) -> float:
        return self.matrix.gram_cost(n_columns)

    def take(self, rows: Ints) -> "_WithColumns":
        return _WithColumns(self.matrix.take(rows), self.dense[rows])
