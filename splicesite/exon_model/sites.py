"""Every donor and acceptor of a strand, and those among them that are strong enough to take part in the chain."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import score_junctions, site_tables
from splicesite.exon_model.strand import IndexedStrand, dinucleotide_at
from splicesite.exon_model.weights import SiteWeights
from splicesite.features.window import Window
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.support.compiled import kernel

GT, GC, AG = 0b1011, 0b1001, 0b0010
# A site with this many as strong as itself this close lies in a tandem repeat. Leaving it out bounds the work there.
_CROWD, _CROWD_REACH = 10, 200


class StrandSites(NamedTuple):
    """One kind of site, in order along the strand. A junction is the place of the first base after it."""

    # Every core whose signal window is all known bases.
    junctions: Ints
    signal: Floats
    # The indexes of those that take part, and their context's bits.
    chained: Ints
    context: Floats

    @property
    def chained_junctions(self) -> Ints:
        return self.junctions[self.chained]


def find_sites(strand: IndexedStrand, weights: SiteWeights) -> StrandSites:
    junctions = find_junctions(strand, weights.signal.window)
    signal = score_junctions(site_tables(weights.signal), strand.words, strand.known, junctions)
    strong = np.flatnonzero(signal >= weights.least_signal)
    context = score_junctions(site_tables(weights.context), strand.words, strand.known, junctions[strong])
    is_kept = signal[strong] + context >= weights.least_total
    strong, context = strong[is_kept], context[is_kept]
    is_kept = ~_is_crowded(junctions[strong], signal[strong] + context)
    return StrandSites(junctions, signal, strong[is_kept], context[is_kept])


def find_junctions(strand: IndexedStrand, window: Window) -> Ints:
    """Those of every GT and GC, or of every AG, around which the window holds known bases only."""
    cores = (GT, GC) if window.site == "donor" else (AG, AG)
    return _find_windows(strand.words, strand.known, *cores, window.core_start, window.length) + window.junction


@kernel
def _find_windows(words: Ints, known: Ints, core: int, other_core: int, core_start: int, length: int) -> Ints:
    starts = np.empty(len(words) // 2 + 1, np.int32)
    count = np.uint64(0)
    from_core = words[core_start:]
    for start in range(len(words) - length):
        pair = dinucleotide_at(from_core, start)
        starts[count] = start  # written every time and kept only if it counts, which spares a branch
        count += np.uint64(((pair == core) | (pair == other_core)) & (known[start] >= length))
    return starts[:count]


@kernel
def _is_crowded(junctions: Ints, scores: Floats) -> Bools:
    crowded = np.zeros(len(junctions), np.bool_)
    first = end = 0
    for site in range(len(junctions)):
        while junctions[first] < junctions[site] - _CROWD_REACH:
            first += 1
        while end < len(junctions) and junctions[end] <= junctions[site] + _CROWD_REACH:
            end += 1
        as_strong = 0
        for other in range(first, end):
            as_strong += scores[other] >= scores[site]
        crowded[site] = as_strong > _CROWD
    return crowded
