"""The donors or acceptors near an allele that the transcript doesn't use, and what they scored before it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import SiteTables, score_change, score_junctions, score_window, site_tables
from splicesite.exon_model.sites import AG, GC, GT
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.exon_model.weights import SiteWeights
from splicesite.reference.intervals import in_lanes
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.defaults import FLANK, SITE_REACH
from splicesite.variants.prediction.context.known_sites import DELETED, KnownSites
from splicesite.variants.prediction.context.windows import AlleleWindows

# The signal that a site is given before an allele made its core.
NO_SITE_BITS = -12.0
LEAST_SIGNAL = -3.0
# Inside a long change, new sites are looked for only this far from its ends.
_DEPTH = 2500
_REF_SIGNAL, _REF_CONTEXT, _ALT_SIGNAL, _ALT_CONTEXT = range(4)
_Two = tuple[int, int]


class Cores(NamedTuple):
    """The two bases as one number, and how far after a junction they lie."""

    usual: int
    other: int
    offset: int


class OtherSites(NamedTuple):
    """One row a site, in order of pair and place. One that the allele destroys has under LEAST_SIGNAL with it."""

    pair: Ints
    alt_place: Ints
    ref_signal: Floats
    ref_context: Floats
    alt_signal: Floats
    alt_context: Floats

    def take(self, rows: Ints | Bools) -> "OtherSites":
        return OtherSites(*(column[rows] for column in self))


class _ReferenceSites(NamedTuple):
    """The reference's sites, each listed once however many pairs it is near. A key is a strand and a place on it."""

    keys: Ints
    signal: Floats
    context: Floats


def other_sites(windows: AlleleWindows, known: KnownSites, weights: SiteWeights) -> OtherSites:
    window = weights.signal.window
    is_known = np.zeros(len(windows.codes), bool)
    is_known[windows.ref_at[known.pair] + known.ref_place] = True
    is_known[(windows.alt_at[known.pair] + known.alt_place)[known.alt_place != DELETED]] = True
    cores = Cores(*((GT, GC) if window.site == "donor" else (AG, AG)), window.core_start - window.junction)
    signal, context = site_tables(weights.signal), site_tables(weights.context)
    keys = in_lanes(windows.strand, windows.origin)
    listed = _ReferenceSites(*_list_reference(windows, keys, cores, signal, context))
    places, bits = _with_alleles(windows, keys, listed, is_known, cores, signal, context)
    sites = OtherSites(*places, *bits)

    # A site whose signal changed was there before, counted from the left or from the right, whichever was stronger.
    rows = np.flatnonzero(sites.ref_signal == NO_SITE_BITS)
    for was_there, former in _former_places(windows, is_known, cores, sites.pair[rows], sites.alt_place[rows]):
        changed = rows[was_there]
        at = windows.ref_at[sites.pair[changed]] + former[was_there]
        was = score_junctions(signal, windows.words, windows.known, at)
        is_stronger = was > sites.ref_signal[changed]
        sites.ref_signal[changed[is_stronger]] = was[is_stronger]
        sites.ref_context[changed[is_stronger]] = score_junctions(
            context, windows.words, windows.known, at[is_stronger]
        )
    return sites


def _former_places(
    windows: AlleleWindows, is_known: Bools, cores: Cores, pair: Ints, place: Ints
) -> Iterator[tuple[Bools, Ints]]:
    """Counted from the left and from the right: whether each site's core was there, and its place if so."""
    words, growth, ref_at = windows.words, windows.growth[pair], windows.ref_at[pair]
    prefix_end, suffix_start = windows.prefix_end[pair], windows.suffix_start[pair]
    from_left = (place + cores.offset < prefix_end) | (growth == 0)
    from_right = (place + cores.offset + 2 - growth > suffix_start) & (growth != 0)
    # Inside a long replacement, a site was there if the eight bases around its junction were.
    is_inside = (growth != 0) & (prefix_end < place) & (place < suffix_start + growth)
    around = words[windows.alt_at[pair] + place - 4]
    for is_possible, former in ((from_left, place), (from_right, place - growth)):
        at = np.clip(ref_at + former, 4, len(words) - 1)
        is_kept = is_inside & (former >= prefix_end) & (former <= suffix_start) & (words[at - 4] == around)
        core = dinucleotide_at(words, at + cores.offset)
        yield (is_possible | is_kept) & ~is_known[at] & ((core == cores.usual) | (core == cores.other)), former


@inlined_kernel
def _signal_at(at: int, words: Ints, known: Ints, cores: Cores, reads: Ints, cells: Floats, window: _Two) -> float:
    """NO_SITE_BITS unless a junction has a core and known bases only. `window` is the bases before it, and in all."""
    core, start = dinucleotide_at(words, np.uint64(at + cores.offset)), at - window[0]
    if ((core != cores.usual) & (core != cores.other)) or known[start] < window[1]:
        return NO_SITE_BITS
    return score_window(reads, cells, window[1], words, known, start)


@kernel
def _list_reference(
    windows: AlleleWindows, keys: Ints, cores: Cores, signal: SiteTables, context: SiteTables
) -> tuple[Ints, Floats, Floats]:
    """`keys` are those of each pair's place 0. Where windows overlap, only the first is read."""
    words, known, ref_at, ref_end = windows.words, windows.known, windows.ref_at, windows.ref_end
    reads, cells, window = signal.reads, signal.cells, (signal.junction, signal.length)
    context_reads, context_cells = context.reads, context.cells
    room = (ref_end.sum() + len(keys) * (2 * SITE_REACH - FLANK + 2)) // 2 + 1
    found, signals, contexts, count = np.empty(room, np.int64), np.empty(room), np.empty(room), 0
    read_to = keys.min()
    for pair in np.argsort(keys):
        end = ref_end[pair] + SITE_REACH + 1
        for place in range(max(FLANK - SITE_REACH, read_to - keys[pair]), end):
            at = ref_at[pair] + place
            core = dinucleotide_at(words, np.uint64(at + cores.offset))
            if (core != cores.usual) & (core != cores.other):
                continue
            bits = _signal_at(at, words, known, cores, reads, cells, window)
            if bits >= LEAST_SIGNAL:
                start = at - context.junction
                found[count], signals[count] = keys[pair] + place, bits
                contexts[count] = score_window(context_reads, context_cells, context.length, words, known, start)
                count += 1
        read_to = max(read_to, keys[pair] + end)
    return found[:count], signals[:count], contexts[:count]


@kernel
def _with_alleles(
    windows: AlleleWindows,
    keys: Ints,
    listed: _ReferenceSites,
    is_known: Bools,
    cores: Cores,
    signal: SiteTables,
    context: SiteTables,
) -> tuple[Ints, Floats]:
    """The columns of `OtherSites`. A site whose signal's window meets the change has NO_SITE_BITS before it."""
    words, known = windows.words, windows.known
    reads, cells, window = signal.reads, signal.cells, (signal.junction, signal.length)
    listed_keys, listed_signal, listed_context = listed
    firsts = np.searchsorted(listed_keys, keys + FLANK - SITE_REACH)
    ends = np.searchsorted(listed_keys, keys + windows.ref_end + SITE_REACH + 1)
    room = (ends - firsts + np.minimum(windows.alt_end - FLANK, 2 * _DEPTH) + signal.length).sum()
    places, bits, count = np.empty((2, room), np.int64), np.empty((4, room)), 0
    for pair in range(len(keys)):
        ref_end, alt_end, alt_at, first_site = windows.ref_end[pair], windows.alt_end[pair], windows.alt_at[pair], count
        first_changed, end_changed = FLANK - signal.length + signal.junction + 1, alt_end + signal.junction

        # The sites on either side of the change keep their signals, which the list has. Those between are read afresh.
        row = firsts[pair]
        while row < ends[pair] and listed_keys[row] - keys[pair] < first_changed:
            place, kept = listed_keys[row] - keys[pair], listed_signal[row]
            count = _add(places, bits, count, place, kept, listed_context[row], kept, is_known[alt_at + place])
            row += 1
        place = first_changed
        while place < end_changed:
            fresh = _signal_at(alt_at + place, words, known, cores, reads, cells, window)
            former = keys[pair] + (place if place < FLANK else place + ref_end - alt_end)
            while row < ends[pair] and listed_keys[row] < former:
                row += 1
            was, was_context = NO_SITE_BITS, np.nan
            if fresh < LEAST_SIGNAL and row < ends[pair] and listed_keys[row] == former:  # the allele destroys it
                was, was_context = listed_signal[row], listed_context[row]
            count = _add(places, bits, count, place, was, was_context, fresh, is_known[alt_at + place])
            place = max(place + 1, alt_end - _DEPTH) if place + 1 == FLANK + _DEPTH else place + 1
        for later in range(row, ends[pair]):
            place, kept = listed_keys[later] - keys[pair] + alt_end - ref_end, listed_signal[later]
            if place >= end_changed:
                count = _add(places, bits, count, place, kept, listed_context[later], kept, is_known[alt_at + place])

        places[0, first_site:count] = pair
        changed = windows.ref_at[pair], alt_at, ref_end, alt_end
        _rescore_contexts(places[1], bits, first_site, count, changed, words, known, context)
    return places[:, :count].copy(), bits[:, :count].copy()


@inlined_kernel
def _add(
    places: Ints, bits: Floats, count: int, place: int, ref_signal: float, context: float, signal: float, is_known: bool
) -> int:
    """Keep a site unless it is too weak both before and after, or is the transcript's. Returns the new count."""
    if max(signal, ref_signal) < LEAST_SIGNAL or is_known:
        return count
    places[1, count] = place
    bits[_REF_SIGNAL, count], bits[_ALT_SIGNAL, count] = ref_signal, signal
    bits[_REF_CONTEXT, count] = bits[_ALT_CONTEXT, count] = context
    return count + 1


@inlined_kernel
def _rescore_contexts(
    places: Ints,
    bits: Floats,
    first: int,
    end: int,
    changed: tuple[int, ...],
    words: Ints,
    known: Ints,
    context: SiteTables,
) -> None:
    """For the sites of one pair whose context meets its change. After a one-base change, few words differ."""
    ref_at, alt_at, ref_end, alt_end = changed
    reads, cells, covering = context.reads, context.cells, context.covering
    for site in range(first, end):
        start, is_fresh = places[site] - context.junction, bits[_REF_SIGNAL, site] == NO_SITE_BITS
        old, new = ref_at + start, alt_at + start
        if not FLANK - context.length < start < alt_end:
            continue
        if ref_end == alt_end == FLANK + 1 and not is_fresh and known[old] >= context.length:
            bits[_ALT_CONTEXT, site] += score_change(reads, cells, covering, FLANK - start, words, old, new)
        else:
            bits[_ALT_CONTEXT, site] = score_window(reads, cells, context.length, words, known, new)
        if is_fresh:
            bits[_REF_CONTEXT, site] = bits[_ALT_CONTEXT, site]
