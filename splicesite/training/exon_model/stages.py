"""The order in which an exon model's parts are fitted.

Every piece is read with site terms and codon tables that were fitted without its fold. So the chain's weights and the
last fit see scores as good as those of a new genome, and no better.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from splicesite.exon_model.decoding.chain import make_graph, sum_chains
from splicesite.exon_model.decoding.site_evidence import chain_bits, site_probabilities
from splicesite.exon_model.decoding.weighing import CandidateExons, find_candidates, weigh_exons
from splicesite.exon_model.kinds import CODING_INTERNAL, EXON_EVIDENCE
from splicesite.exon_model.site_tables import score_junctions, site_tables
from splicesite.exon_model.sites import find_junctions
from splicesite.exon_model.strand import IndexedStrand, compositions, dinucleotide_at, index_strand
from splicesite.exon_model.weights import ChainWeights, SiteWeights
from splicesite.features.window import CORES, STANDARD_WINDOWS, Window
from splicesite.site_model.model import Model
from splicesite.support.arrays import Bools, Floats, Ints, joined_rows
from splicesite.support.parallel import ordered_map
from splicesite.training.datasets.example import core_offsets
from splicesite.training.datasets.sites import Sites, thinning_weights
from splicesite.training.exon_model import counting
from splicesite.training.exon_model.chain_fit import first_evidence_weights, fit_chain
from splicesite.training.exon_model.pieces import N_FOLDS, TrainingPiece
from splicesite.training.exon_model.site_terms import (
    FittedTerms,
    SiteRows,
    context_design,
    empty_context,
    fit_terms,
    signal_design,
)

# The shares of main sites that are given up, by their signal and then with their context, to keep the chain small.
_LOST_BY_SIGNAL, _LOST_BY_TOTAL = 0.012, 0.02
# Until there is a context, the signal alone must keep it as small.
_LOST_AT_FIRST = 0.05
_LISTED_DECOYS, _SIGNAL_DECOYS, _CONTEXT_DECOYS = 1_500_000, 100_000, 50_000
_LEAST_FOR_CONTEXT = 10
_COMPOSITION_REACHES = (400, 3000)


@dataclass
class Stages:
    """`weights` has one set fitted without each fold, and then the one fitted on all."""

    pieces: list[TrainingPiece]
    min_intron: int
    random: np.random.Generator
    jobs: int
    weights: list[ChainWeights] = field(default_factory=list)
    found: list[CandidateExons] = field(default_factory=list)
    paths: dict[str, FittedTerms] = field(default_factory=dict)

    @property
    def steps(self) -> list[tuple[str, Callable[[], None]]]:
        return [
            ("the sites' signals, codons and lengths", self.start),
            *[("the chain's weights", self.fit_chain)] * 2,
            ("the motifs around the sites", self.fit_contexts),
            *[("the chain's weights again", self.fit_chain)] * 2,
        ]

    def start(self) -> None:
        """Fit the signals, count the codons and the lengths, and guess the chain's weights."""
        edges = counting.gc_edges(self.pieces)
        counts = [counting.count_codons(piece, edges) for piece in self.pieces]
        introns = counting.intron_weights(self.pieces, self.min_intron)
        lengths = counting.first_length_weights(self.pieces)
        donors, acceptors = (self._fit_signal(site) for site in CORES)
        for fold in range(N_FOLDS + 1):
            other_folds = [count for count, piece in zip(counts, self.pieces, strict=True) if piece.fold != fold]
            codons = counting.codon_weights(other_folds, edges)
            self.weights.append(
                ChainWeights(donors[fold], acceptors[fold], codons, introns, first_evidence_weights(), lengths)
            )
        self._prior = self.weights[-1]
        self._find_candidates()

    def fit_chain(self) -> None:
        fitted = fit_chain(self.pieces, self.found, self.weights[-1], self._prior, self.jobs)
        self.weights = [replace(weights, evidence=fitted.evidence, lengths=fitted.lengths) for weights in self.weights]

    def fit_contexts(self) -> None:
        """Each site's motifs are asked only for what the rest of the chain doesn't already tell."""
        chained = list(ordered_map(self._site_probabilities, range(len(self.pieces)), self.jobs))
        for site in CORES:
            design = context_design(site)
            rows = self._context_rows(site, design.window, [of_piece[site] for of_piece in chained])
            if np.bincount(2 * rows.fold + rows.is_true, minlength=2 * N_FOLDS).min() < _LEAST_FOR_CONTEXT:
                continue  # the signal leaves too few decoys to learn from
            self.paths[f"{site} context"] = fitted = fit_terms(f"{site} context", design, rows, self.jobs)
            totals = self._held_out_scores(site, fitted.models) + self._held_out_scores(site, self._signals(site))
            least = round(float(np.quantile(totals, _LOST_BY_TOTAL)), 3)
            self.weights = [
                weights.with_site(site, replace(weights.site(site), context=context, least_total=least))
                for weights, context in zip(self.weights, fitted.models, strict=True)
            ]
        self._find_candidates()

    def _find_candidates(self) -> None:
        def find(piece: TrainingPiece) -> CandidateExons:
            return find_candidates(index_strand(piece.codes), self.weights[piece.fold])

        self.found.clear()
        self.found += ordered_map(find, self.pieces, self.jobs)

    def _site_probabilities(self, number: int) -> dict[str, Floats]:
        found, weights = self.found[number], self.weights[-1]
        graph = make_graph(found.exons, self.pieces[number].padded_length)
        probabilities = sum_chains(graph, weigh_exons(found, weights), weights.introns).probabilities
        return {site: site_probabilities(found, site, probabilities) for site in CORES}

    def _signals(self, site: str) -> list[Model]:
        return [weights.site(site).signal for weights in self.weights]

    def _held_out_scores(self, site: str, models: list[Model]) -> Floats:
        """Those of the main sites with a usual core."""
        scores = []
        for piece in self.pieces:
            strand = index_strand(piece.codes)
            junctions = np.intersect1d(find_junctions(strand, STANDARD_WINDOWS[site]), piece.main[site])
            scores.append(
                score_junctions(site_tables(models[piece.fold]), strand.words, strand.known, junctions.astype(np.int32))
            )
        return np.concatenate(scores)

    def _fit_signal(self, site: str) -> list[SiteWeights]:
        design = signal_design(site)
        window = design.window
        rate = min(1.0, _LISTED_DECOYS * 16 / sum(len(piece.codes) for piece in self.pieces))
        parts, core_counts = [], np.zeros(16)
        for piece in self.pieces:
            strand = index_strand(piece.codes)
            cores = piece.annotated[site] - window.junction + window.core_start
            core_counts += np.bincount(dinucleotide_at(strand.words, cores), minlength=16)
            junctions = find_junctions(strand, window)
            junctions = junctions[piece.in_gene(junctions)]
            is_true = np.isin(junctions, piece.annotated[site])
            is_kept = is_true | (self.random.random(len(junctions)) < rate)
            rows = _rows(
                strand,
                window,
                piece.fold,
                junctions[is_kept],
                is_true[is_kept],
                np.where(is_true[is_kept], 1, 1 / rate),
                np.empty((is_kept.sum(), 0)),
            )
            parts.append(rows.take(window.has_core(rows.windows)))
        rows = joined_rows(parts)
        if not design.is_short:
            sites = Sites(rows.windows, rows.is_true, 1 / rate)
            thinning = thinning_weights(sites, window.free_indexes, _SIGNAL_DECOYS, self.random)
            rows = rows._replace(weight=rows.weight * thinning).take(thinning > 0)
        self.paths[f"{site} signal"] = fitted = fit_terms(f"{site} signal", design, rows, self.jobs)
        offsets = core_offsets(window, core_counts)
        signals = [replace(model, core_offsets=offsets) for model in fitted.models]
        floors = np.quantile(self._held_out_scores(site, signals), [_LOST_BY_SIGNAL, _LOST_AT_FIRST])
        nothing = empty_context(signals[-1])
        return [SiteWeights(signal, nothing, *np.round(floors, 3).tolist()) for signal in signals]

    def _context_rows(self, site: str, window: Window, probabilities: list[Floats]) -> SiteRows:
        """Decoys are kept by how likely the chain finds them, and weighted by 1 / that chance."""
        merits = [np.sqrt(np.abs(of_piece) + 1e-4) for of_piece in probabilities]
        scale = _CONTEXT_DECOYS / sum(merit.sum() for merit in merits)
        context_weight = self.weights[-1].evidence[CODING_INTERNAL, EXON_EVIDENCE.index(f"{site} context")]
        parts = []
        for piece, found, used, merit in zip(self.pieces, self.found, probabilities, merits, strict=True):
            sites = found.sites(site)
            junctions = sites.chained_junctions
            is_true = np.isin(junctions, piece.annotated[site])
            chance = np.where(is_true, 1.0, np.minimum(scale * merit, 1.0))
            kept = np.flatnonzero(piece.in_gene(junctions) & (self.random.random(len(chance)) < chance))
            others = chain_bits(used) - context_weight * sites.context
            strand = index_strand(piece.codes)
            surroundings = [
                column for reach in _COMPOSITION_REACHES for column in compositions(strand, junctions, reach)
            ]
            given = np.column_stack([others, np.minimum(others + 6, 0), sites.signal[sites.chained], *surroundings])
            parts.append(
                _rows(
                    strand,
                    window,
                    piece.fold,
                    junctions[kept],
                    is_true[kept],
                    1 / chance[kept],
                    given[kept],
                )
            )
        return joined_rows(parts)


def _rows(
    strand: IndexedStrand, window: Window, fold: int, junctions: Ints, is_true: Bools, weight: Floats, given: Floats
) -> SiteRows:
    """Without the sites whose window holds an unknown base."""
    starts = junctions - window.junction
    windows = np.lib.stride_tricks.sliding_window_view(strand.codes, window.length)[starts]
    rows = SiteRows(windows, is_true, weight, np.full(len(starts), fold), given)
    return rows.take(strand.known[starts] >= window.length)
