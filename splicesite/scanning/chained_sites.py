"""The sites and the exons that an exon model finds on a tile."""

from collections import Counter

import numpy as np

from splicesite.exon_model.decoding.reading import MARGIN, TILE, Posterior, decode_strand, internal_exons
from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import PADDING, dinucleotide_at
from splicesite.exon_model.weights import ExonWeights
from splicesite.features.alphabet import OUTSIDE
from splicesite.features.strand import STRANDS
from splicesite.features.window import CORES, STANDARD_WINDOWS
from splicesite.formats.spans import expand_ranges
from splicesite.scanning.sites import FoundExons, Reported, Search
from splicesite.scanning.tiles import Tile, Tiling
from splicesite.site_model.duplex import Duplex, core_number, reach_left
from splicesite.support.arrays import Bools, Ints

TILING = Tiling(TILE, MARGIN, gap=2 * PADDING)


class ChainFinder:
    tiling = TILING

    def __init__(self, model: ExonWeights, gc: bool, min_score: float | None) -> None:
        self._model, self._min_score = model, min_score
        cores = [
            (site, core)
            for site in CORES
            for core in ([CORES[site], "GC"] if gc and site == "donor" else [CORES[site]])
        ]
        self.searches = [Search(model.scales[site], strand, core) for site, core in cores for strand in STRANDS]

    def search(self, tile: Tile, counts: Counter[str]) -> list[Reported]:
        contigs = _contigs_of(tile)
        reported: dict[Search, Reported] = {}
        for strand in STRANDS:
            reported |= self._search_strand(tile, contigs[0, 0], _decode(self._model, tile, contigs, strand), counts)
        counts.update(self._passed_over(tile))
        return [reported[search] for search in self.searches]

    def _search_strand(
        self, tile: Tile, offset: int, posterior: Posterior, counts: Counter[str]
    ) -> dict[Search, Reported]:
        reported: dict[Search, Reported] = {}
        for site, scale in self._model.scales.items():
            junctions, scores = posterior.candidates.sites(site).junctions, posterior.scores(scale)
            cores = posterior.cores(site, junctions) + int(offset)
            is_answered = (cores >= int(tile.firsts[0])) & (cores < int(tile.ends[-1]))
            is_high = scores >= (scale.threshold if self._min_score is None else self._min_score)
            is_gc = dinucleotide_at(posterior.indexed.words, junctions) == GC if site == "donor" else np.False_
            for search in self.searches:
                if search.model is scale and search.strand == posterior.strand:
                    is_wanted = is_answered & (is_gc if search.core == "GC" else ~is_gc)
                    rows = np.flatnonzero(is_wanted & is_high)
                    counts.update(scored=int(np.count_nonzero(is_wanted)), reported=len(rows))
                    reported[search] = cores[rows].astype(np.int64), scores[rows]
        return reported

    def _passed_over(self, tile: Tile) -> Counter[str]:
        """The cores whose signal's window holds an N or runs off its contig."""
        counts: Counter[str] = Counter()
        duplex, starts, ends = Duplex(tile.codes), *_runs(tile.codes < 4).T
        for scale, strand, core in self.searches:
            window = STANDARD_WINDOWS[scale.site]
            left = reach_left(window, strand)
            # In each run of known bases, the first cores lack room on their left, and the last on their right.
            inner_starts = np.minimum(starts + left, ends)
            inner_ends = np.maximum(ends - (window.length - left - 1), inner_starts)
            near = expand_ranges(np.append(starts, inner_ends), np.append(inner_starts, ends))[1]
            cores = near[duplex.pairs[near] == core_number(core, strand)]
            cores = cores[(cores >= tile.firsts[0]) & (cores < tile.ends[-1])]
            n_at_end = int(duplex.runs_off(window, strand, cores).sum())
            counts.update(contig_end=n_at_end, ambiguous_base=len(cores) - n_at_end)
        return counts


def find_exons(model: ExonWeights, min_score: float | None, tile: Tile) -> FoundExons:
    """An exon belongs to the tile, and to the region, that holds its leftmost base."""
    least = 0.5 if min_score is None else 1 / (1 + 2.0 ** -np.clip(min_score, -10, 20))
    contigs, columns = _contigs_of(tile), []
    offset = contigs[0, 0]
    for strand in STRANDS:
        starts, ends, probabilities = internal_exons(_decode(model, tile, contigs, strand), least)
        kept = (offset + starts >= tile.firsts[0]) & (offset + starts < tile.ends[-1])
        strands = np.full(kept.sum(), STRANDS.index(strand))
        columns.append((offset + starts[kept], ends[kept] - starts[kept], strands, probabilities[kept]))
    indexes, lengths, strands, probabilities = map(np.concatenate, zip(*columns, strict=True))
    order = np.lexsort((strands, lengths, indexes))
    numbers, starts = tile.locate(indexes[order])
    counts = Counter(bases=tile.n_bases, exons=len(order))
    return FoundExons(
        tile.contigs, numbers, starts, starts + lengths[order], strands[order], probabilities[order], counts
    )


def _contigs_of(tile: Tile) -> Ints:
    """Where each contig's bases start and end in the tile, margins included."""
    return _runs(tile.codes != OUTSIDE)


def _decode(model: ExonWeights, tile: Tile, contigs: Ints, strand: str) -> Posterior:
    """All the tile's contigs at once, from the first one's start."""
    return decode_strand(tile.codes[contigs[0, 0] : contigs[-1, 1]], strand, model.chain, contigs - contigs[0, 0])


def _runs(is_inside: Bools) -> Ints:
    return np.flatnonzero(np.diff(is_inside, prepend=False, append=False)).reshape(-1, 2)
