"""Fitting the exons' weights by conditional likelihood.

The aim is the largest share of all the chains' weight for the chains that agree with the annotation: those that use
annotated sites only, and all those of the main transcripts. Which kind each exon is, and its frame, are left to the
model, so the annotation needs no CDS. A missed main site costs a fixed number of bits rather than everything, since
some are too weak to be candidates.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from splicesite.exon_model.decoding.chain import Graph, make_graph, sum_chains
from splicesite.exon_model.decoding.weighing import CandidateExons, weigh_exons
from splicesite.exon_model.kinds import (
    EXON_EVIDENCE,
    INTERNAL_WITH_START,
    KINDS,
    LAST_WITH_START,
    LENGTH_KNOTS,
    LONGEST_EXON,
)
from splicesite.exon_model.weights import ChainWeights, length_basis
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.support.parallel import ordered_map
from splicesite.training.exon_model.pieces import TrainingPiece

_MAIN_SITE_BITS = 12.0
# A round of fitting keeps an exon less likely than this only by chance, and weighs it up by 1 / that chance.
_ALWAYS_KEPT, _LEAST_CHANCE = 3e-4, 0.02
_SEARCH = {"maxfun": 14, "maxls": 4, "gtol": 0.3}
_N_EVIDENCE = len(EXON_EVIDENCE)
_LENGTH_BASIS = length_basis(np.arange(LONGEST_EXON + 1)).astype(np.float32)
# For each kind of evidence: where its weight starts, and how far the data is expected to move it.
_PRIORS = {
    "constant": (0.0, 4.0),
    "acceptor": (1.0, 0.2),
    "acceptor context": (0.8, 0.2),
    "donor": (1.0, 0.2),
    "donor context": (0.8, 0.2),
    "codon pairs": (0.3, 0.1),
    "start codon context": (0.7, 0.3),
    "CpG near its start": (0.0, 4.0),
    "G+C near its start": (0.0, 8.0),
    "ends in phase 1": (0.0, 0.7),
    "ends in phase 2": (0.0, 0.7),
    "length is a multiple of 3": (0.0, 0.5),
}
_LENGTH_SPREAD, _LENGTH_STEP_SPREAD = 4.0, 1.2


class _Exons(NamedTuple):
    """Some of a piece's exons, sorted by kind. `columns` is exons × (EXON_EVIDENCE, then LENGTH_KNOTS)."""

    graph: Graph
    columns: Floats
    kind_edges: Ints
    bonus: Floats

    def blocks(self) -> list[slice]:
        return [slice(*self.kind_edges[kind : kind + 2]) for kind in range(len(KINDS))]


def first_evidence_weights() -> Floats:
    """KINDS × EXON_EVIDENCE."""
    weights = np.array([[_PRIORS[name][0] for name in EXON_EVIDENCE] for _ in KINDS])
    # A site's bits are against other GTs or AGs, so each core is worth 4 more. Transcripts seldom start.
    weights[:, 0] = [
        8.0 if kind.has_acceptor and kind.has_donor else -4.0 if kind.has_acceptor else -9.0 for kind in KINDS
    ]
    weights[:, 0] -= [0.0 if kind.is_coding else 2.5 for kind in KINDS]
    weights[[INTERNAL_WITH_START, LAST_WITH_START], 0] -= 3.0
    return weights


def fit_chain(
    pieces: Sequence[TrainingPiece],
    found: Sequence[CandidateExons],
    weights: ChainWeights,
    prior: ChainWeights,
    jobs: int,
) -> ChainWeights:
    """One round from `weights`, pulled gently towards `prior`."""
    sets = list(ordered_map(lambda pair: _choose_exons(*pair, weights), zip(pieces, found, strict=True), jobs))
    start, centre = (np.hstack([chain.evidence, chain.lengths]) for chain in (weights, prior))
    precision = _prior_precision()
    # The search runs in coordinates in which the curvature is nearly the same in every direction.
    curvature = precision + sum(curvature for *_, curvature in sets)
    steps = np.linalg.inv(np.linalg.cholesky(curvature)).transpose(0, 2, 1)

    def table_at(point: Floats) -> Floats:
        return start + np.einsum("kij,kj->ki", steps, point.reshape(start.shape))

    def objective(point: Floats) -> tuple[float, Floats]:
        table = table_at(point)
        gradient = (table - centre) @ precision
        loss = float((gradient * (table - centre)).sum() / 2)

        def of_piece(exon_sets: tuple[_Exons, _Exons, Floats]) -> tuple[float, Floats]:
            (all_bits, expected), (true_bits, observed) = (_sum_up(exons, table, weights) for exons in exon_sets[:2])
            return math.log(2) * (all_bits - true_bits), math.log(2) * (expected - observed)

        for piece_loss, piece_gradient in ordered_map(of_piece, sets, jobs):
            loss, gradient = loss + piece_loss, gradient + piece_gradient
        return loss, np.einsum("kij,ki->kj", steps, gradient).ravel()

    best = minimize(objective, np.zeros(start.size), jac=True, method="L-BFGS-B", options=_SEARCH)
    table = np.round(table_at(best.x), 4)
    return replace(weights, evidence=table[:, :_N_EVIDENCE].copy(), lengths=table[:, _N_EVIDENCE:].copy())


def _prior_precision() -> Floats:
    spreads = [*(_PRIORS[name][1] for name in EXON_EVIDENCE), *[_LENGTH_SPREAD] * len(LENGTH_KNOTS)]
    precision = np.diag(1 / np.square(spreads))
    differences = np.diff(np.eye(len(LENGTH_KNOTS)), axis=0) / _LENGTH_STEP_SPREAD
    precision[_N_EVIDENCE:, _N_EVIDENCE:] += differences.T @ differences
    return precision


def _choose_exons(piece: TrainingPiece, found: CandidateExons, weights: ChainWeights) -> tuple[_Exons, _Exons, Floats]:
    """The exons that matter, those that agree with the annotation, and roughly the curvature for each kind."""
    exons, length = found.exons, piece.padded_length
    agrees, bonus = np.ones(len(exons), bool), np.zeros(len(exons))
    for site in ("donor", "acceptor"):
        junctions = found.sites(site).chained_junctions
        # An exon with no such site has the index −1, which reads the entry added at the end.
        agrees &= np.append(np.isin(junctions, piece.annotated[site]), True)[exons[site]]
        bonus += _MAIN_SITE_BITS * np.append(np.isin(junctions, piece.main[site]), False)[exons[site]]
    bits = weigh_exons(found, weights)
    probabilities = sum_chains(make_graph(exons, length), bits, weights.introns).probabilities

    def take(is_kept: Bools, bonus: Floats) -> tuple[_Exons, Ints]:
        rows = np.flatnonzero(is_kept)
        rows = rows[np.argsort(exons["kind"][rows], kind="stable")]
        chosen = exons[rows]
        columns = np.hstack([found.evidence[rows], _LENGTH_BASIS[chosen["end"] - chosen["start"]]])
        edges = np.searchsorted(chosen["kind"], np.arange(len(KINDS) + 1))
        return _Exons(make_graph(chosen, length), columns, edges, bonus[rows]), rows

    chance = np.where(agrees, 1.0, np.clip(probabilities / _ALWAYS_KEPT, _LEAST_CHANCE, 1.0))
    every, rows = take(np.random.default_rng(len(exons)).random(len(exons)) < chance, -np.log2(chance))
    agreeing, agreeing_rows = take(agrees, bonus)
    wanted = np.zeros(len(exons))
    wanted[agreeing_rows] = sum_chains(agreeing.graph, (bits + bonus)[agreeing_rows], weights.introns).probabilities
    # Where a probability is far from what it should be, the curvature on the way there is what limits a step.
    spread = math.log(2) ** 2 * (np.abs(probabilities * (1 - probabilities)) + np.abs(wanted - probabilities) / 2)
    spread = (spread / chance)[rows]
    curvature = np.array([every.columns[block].T * spread[block] @ every.columns[block] for block in every.blocks()])
    return every, agreeing, curvature


def _sum_up(exons: _Exons, table: Floats, weights: ChainWeights) -> tuple[float, Floats]:
    """log2 of the chains' whole weight, and its gradient: the expected sum of each column over each kind of exon."""
    blocks, single = exons.blocks(), table.astype(np.float32)
    bits = exons.bonus + np.concatenate([exons.columns[block] @ single[kind] for kind, block in enumerate(blocks)])
    probabilities, total_bits = sum_chains(exons.graph, bits, weights.introns)
    probabilities = np.where(probabilities > 1e-20, probabilities, 0).astype(np.float32)
    return total_bits, np.array([probabilities[block] @ exons.columns[block] for block in blocks], float)
