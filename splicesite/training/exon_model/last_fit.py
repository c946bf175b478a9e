"""From the chain's verdict to a calibrated score, and what each kind of evidence adds to it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from splicesite.exon_model.decoding.chain import make_graph, sum_chains
from splicesite.exon_model.decoding.site_evidence import site_evidence, site_probabilities
from splicesite.exon_model.decoding.weighing import CandidateExons, weigh_exons
from splicesite.exon_model.kinds import EXON_EVIDENCE, KINDS, SITE_EVIDENCE
from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import dinucleotide_at, index_strand
from splicesite.exon_model.weights import ChainWeights, SiteScale
from splicesite.features.window import CORES
from splicesite.lasso.metrics import best_threshold, rank
from splicesite.site_model.linear import true_site_quantiles
from splicesite.support.arrays import Bools, Floats, joined_rows
from splicesite.training.exon_model.pieces import TrainingPiece

_UNCHAINED_STEP = 20
# What the report leaves out of the chain, one at a time.
_LEFT_OUT = {
    "donor's signal": ["donor"],
    "acceptor's signal": ["acceptor"],
    "motifs around both": ["donor context", "acceptor context"],
    "codon pairs": ["codon pairs"],
    "exon's length": [],
    "CpG and G+C": ["CpG near its start", "G+C near its start"],
    "start codon's context": ["start codon context"],
}


class _Rows(NamedTuple):
    """Sites in genes. Each stands for `weight` of its kind."""

    evidence: Floats
    is_true: Bools
    weight: Floats
    has_usual_core: Bools


class LastFit(NamedTuple):
    scale: SiteScale
    # Average precision on the training genes, each read without its own fold, as evidence is added.
    steps: dict[str, float]


def fit_scale(
    name: str, site: str, pieces: Sequence[TrainingPiece], found: Sequence[CandidateExons], weights: ChainWeights
) -> LastFit:
    parts = [_site_rows(site, piece, candidates, weights) for piece, candidates in zip(pieces, found, strict=True)]
    chained, unchained = map(joined_rows, zip(*parts, strict=True))
    is_true, weight, is_usual = (np.concatenate(pair) for pair in zip(chained[1:], unchained[1:], strict=True))
    true, decoys = (weight * is_true)[is_usual], (weight * ~is_true)[is_usual]
    prior = float(true.sum() / (true.sum() + decoys.sum()))
    in_chain, outside = _logistic_bits(chained, prior), _logistic_bits(unchained, prior)
    scores = np.concatenate([chained.evidence @ in_chain, unchained.evidence @ outside])[is_usual]
    threshold = round(best_threshold(scores, true, decoys), 4)
    scale = SiteScale(name, site, in_chain, outside, threshold, prior, true_site_quantiles(scores[true > 0]))

    def precision(of_chained: Floats) -> float:
        ranked = np.concatenate([of_chained, unchained.evidence[:, 1] - 1000])[is_usual]
        return float(rank(ranked, true, decoys).average_precision())

    column = dict(zip(SITE_EVIDENCE, chained.evidence.T, strict=True))
    steps = {
        "The site's signal": precision(column["signal"]),
        "With the motifs around it": precision(column["signal"] + column["context"]),
        "With a partner and the exon's length": precision(column["exons with no frame"]),
        "With codons and neighbouring exons": precision(column["chain"]),
        "With the last fit": float(rank(scores, true, decoys).average_precision()),
    }
    return LastFit(scale, steps)


def _site_rows(site: str, piece: TrainingPiece, found: CandidateExons, weights: ChainWeights) -> tuple[_Rows, _Rows]:
    """The piece's chained sites, and a sample of the others."""
    strand, sites, bits = index_strand(piece.codes), found.sites(site), weigh_exons(found, weights)
    probabilities = sum_chains(make_graph(found.exons, piece.padded_length), bits, weights.introns).probabilities
    is_true, in_gene = np.isin(sites.junctions, piece.annotated[site]), piece.in_gene(sites.junctions)
    is_usual = (dinucleotide_at(strand.words, sites.junctions) != GC) | (site == "acceptor")
    evidence, rows = (
        site_evidence(strand, found, site, bits, probabilities)[in_gene[sites.chained]],
        sites.chained[in_gene[sites.chained]],
    )
    chained = _Rows(evidence, is_true[rows], np.ones(len(rows)), is_usual[rows])

    is_sampled = in_gene & (is_true | (np.arange(len(is_true)) % _UNCHAINED_STEP == 0))
    is_sampled[sites.chained] = False
    evidence = np.column_stack([np.ones(len(is_true)), sites.signal])[is_sampled]
    weight = np.where(is_true[is_sampled], 1.0, _UNCHAINED_STEP)
    return chained, _Rows(evidence, is_true[is_sampled], weight, is_usual[is_sampled])


def _logistic_bits(rows: _Rows, prior: float) -> Floats:
    """Coefficients that give log2 of the likelihood ratio. The first column is the constant."""
    # One row of each class at the mean keeps the fit finite when a small genome has hardly any true site here.
    middle = rows.evidence[:, 1:].mean(axis=0) if len(rows.evidence) else np.zeros(rows.evidence.shape[1] - 1)
    X, y = np.vstack([rows.evidence[:, 1:], middle, middle]), np.append(rows.is_true, [True, False])
    fit = LogisticRegression(solver="newton-cholesky", tol=1e-7).fit(X, y, np.append(rows.weight, [0.5, 0.5]))
    return np.round(np.append(fit.intercept_ - math.log(prior / (1 - prior)), fit.coef_) / math.log(2), 5)


def precision_without(
    pieces: Sequence[TrainingPiece], found: Sequence[CandidateExons], weights: ChainWeights
) -> dict[str, dict[str, float]]:
    """For each site, the chain's average precision when one kind of evidence is replaced by its mean over likely exons.

    Nothing is fitted again, so this is how much the model leans on it. "nothing" has the whole chain's.
    """
    scores: dict[tuple[str, str], list[Floats]] = {
        (site, name): [] for site in CORES for name in ("nothing", *_LEFT_OUT)
    }
    labels: dict[str, list[Bools]] = {site: [] for site in CORES}
    n_true = dict.fromkeys(CORES, 0)
    for piece, candidates in zip(pieces, found, strict=True):
        graph = make_graph(candidates.exons, piece.padded_length)
        kinds, bits = candidates.exons["kind"], weigh_exons(candidates, weights)
        whole = sum_chains(graph, bits, weights.introns).probabilities
        in_gene = {site: piece.in_gene(candidates.sites(site).chained_junctions) for site in CORES}
        for name in ("nothing", *_LEFT_OUT):
            columns = [EXON_EVIDENCE.index(column) for column in _LEFT_OUT.get(name, [])]
            part = (candidates.evidence[:, columns] * weights.evidence[:, columns][kinds]).sum(axis=1)
            if name == "exon's length":
                part = weights.length_table[kinds, candidates.exons["end"] - candidates.exons["start"]]
            means = np.bincount(kinds, whole * part, len(KINDS)) / (np.bincount(kinds, whole, len(KINDS)) + 1e-9)
            probabilities = sum_chains(graph, bits - part + means[kinds], weights.introns).probabilities
            for site in CORES:
                scores[site, name].append(site_probabilities(candidates, site, probabilities)[in_gene[site]])
        for site in CORES:
            labels[site].append(np.isin(candidates.sites(site).chained_junctions, piece.annotated[site])[in_gene[site]])
            n_true[site] += int(np.isin(candidates.sites(site).junctions, piece.annotated[site]).sum())
    results: dict[str, dict[str, float]] = {site: {} for site in CORES}
    for (site, name), parts in scores.items():
        true = np.concatenate(labels[site]).astype(float)
        results[site][name] = float(
            rank(np.concatenate(parts), true, 1 - true).average_precision() * true.sum() / n_true[site]
        )
    return results
