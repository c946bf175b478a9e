"""Every donor and acceptor of a strand, and those among them that are strong enough to take part in the chain."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import score_junctions, site_tables
from splicesite.exon_model.strand import IndexedStrand, dinucleotide_at, marked_places, pack_marks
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
    starts_a_window = _starts_a_window(strand.words[window.core_start :], strand.known, *cores, window.length)
    return marked_places(pack_marks(starts_a_window)) + window.junction


@kernel
def _starts_a_window(from_core: Ints, known: Ints, core: int, other_core: int, length: int) -> Bools:
    found = np.empty(len(from_core), np.bool_)
    # Narrow numbers let the compiler compare more places at once.
    first, second, least = np.uint16(core), np.uint16(other_core), np.uint16(length)
    for start in range(len(found)):
        pair = np.uint16(dinucleotide_at(from_core, start))
        found[start] = ((pair == first) | (pair == second)) & (known[start] >= least)
    return found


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
