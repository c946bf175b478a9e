"""The sites and the exons that an exon model finds on a tile."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from splicesite.exon_model.reading import MARGIN, TILE, Posterior, decode_strand, internal_exons
from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.exon_model.weights import ExonWeights
from splicesite.features.alphabet import OUTSIDE
from splicesite.features.strand import STRANDS
from splicesite.features.window import CORES, STANDARD_WINDOWS
from splicesite.scanning.sites import FoundExons, Reported, Search
from splicesite.scanning.tiles import Tile, Tiling
from splicesite.site_model.duplex import Duplex, core_number, reach_left

# The gap leaves room for the windows of any site model that is searched beside this one.
TILING = Tiling(TILE, MARGIN, gap=2000)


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
        parts: list[list[Reported]] = [[] for _ in self.searches]
        n_scored = 0
        for offset, first, end, reading in _readings(self._model, tile):
            scores = {site: reading.scores(scale) for site, scale in self._model.scales.items()}
            for of_search, (scale, strand, core) in zip(parts, self.searches, strict=True):
                if strand != reading.strand:
                    continue
                junctions = reading.candidates.sites(scale.site).junctions
                cores = offset + reading.cores(scale.site, junctions)
                is_wanted = (cores >= first) & (cores < end)
                if scale.site == "donor":
                    is_wanted &= (dinucleotide_at(reading.indexed.words, junctions) == GC) == (core == "GC")
                n_scored += int(np.count_nonzero(is_wanted))
                is_wanted &= scores[scale.site] >= (scale.threshold if self._min_score is None else self._min_score)
                of_search.append((cores[is_wanted], scores[scale.site][is_wanted]))
        reported = [
            (np.concatenate([part[0] for part in of_search]), np.concatenate([part[1] for part in of_search]))
            for of_search in parts
        ]
        counts.update(scored=n_scored, reported=sum(len(cores) for cores, _ in reported))
        counts.update(self._passed_over(tile))
        return reported

    def _passed_over(self, tile: Tile) -> Counter[str]:
        """The cores whose signal's window holds an N or runs off its contig."""
        counts: Counter[str] = Counter()
        borders = np.flatnonzero(np.diff(tile.codes > 3))
        reach = max(window.length for window in STANDARD_WINDOWS.values())
        near = np.unique(borders[:, None] + np.arange(-reach, reach + 1))
        near = near[(near >= tile.firsts[0]) & (near < tile.ends[-1])]
        duplex = Duplex(tile.codes)
        pairs = tile.codes[near] * 8 + tile.codes[near + 1]
        for scale, strand, core in self.searches:
            window, cores = STANDARD_WINDOWS[scale.site], near[pairs == core_number(core, strand)]
            lefts = cores - reach_left(window, strand)
            unscored = cores[(tile.codes[lefts[:, None] + np.arange(window.length)] > 3).any(axis=1)]
            n_at_end = int(duplex.runs_off(window, strand, unscored).sum())
            counts.update(contig_end=n_at_end, ambiguous_base=len(unscored) - n_at_end)
        return counts


def find_exons(model: ExonWeights, min_score: float | None, tile: Tile) -> FoundExons:
    """An exon belongs to the tile, and to the region, that holds its leftmost base."""
    least = 0.5 if min_score is None else 1 / (1 + 2.0 ** -np.clip(min_score, -10, 20))
    columns = []
    for offset, first, end, reading in _readings(model, tile):
        starts, ends, probabilities = internal_exons(reading, least)
        kept = (offset + starts >= first) & (offset + starts < end)
        strands = np.full(kept.sum(), STRANDS.index(reading.strand))
        columns.append((offset + starts[kept], ends[kept] - starts[kept], strands, probabilities[kept]))
    indexes, lengths, strands, probabilities = map(np.concatenate, zip(*columns, strict=True))
    order = np.lexsort((strands, lengths, indexes))
    contigs, starts = tile.locate(indexes[order])
    counts = Counter(bases=tile.n_bases, exons=len(order))
    return FoundExons(
        tile.contigs, contigs, starts, starts + lengths[order], strands[order], probabilities[order], counts
    )


def _readings(model: ExonWeights, tile: Tile) -> Iterator[tuple[int, int, int, Posterior]]:
    """Each strand of each contig, with where its stretch begins in the tile and what the tile answers for of it."""
    edges = np.flatnonzero(np.diff(tile.codes == OUTSIDE, prepend=True, append=True)).reshape(-1, 2).tolist()
    for (start, stop), first, end in zip(edges, tile.firsts.tolist(), tile.ends.tolist(), strict=True):
        for strand in STRANDS:
            yield start, first, end, decode_strand(tile.codes[start:stop], strand, model.chain)
