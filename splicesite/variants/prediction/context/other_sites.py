"""The donors or acceptors near an allele that the transcript doesn't use, and what they scored before it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import SiteTables, score_change, score_junctions, score_window, site_tables
from splicesite.exon_model.sites import AG, GC, GT
from splicesite.exon_model.weights import SiteWeights
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.prediction.context.changes import FLANK, SITE_REACH
from splicesite.variants.prediction.context.known_sites import DELETED, KnownSites
from splicesite.variants.prediction.context.windows import AlleleWindows

# The signal that a site is given before an allele made its core.
NO_SITE_BITS = -12.0
LEAST_SIGNAL = -3.0
# Inside a long change, new sites are looked for only this far from its ends.
_DEPTH = 2500
_STRAND_SHIFT = 42
_Two = tuple[int, int]


class Cores(NamedTuple):
    """The two bases as one number, and how far after a junction they lie."""

    usual: int
    other: int
    offset: int


class OtherSites(NamedTuple):
    """One row a site with the allele, in order of pair and place."""

    pair: Ints
    alt_place: Ints
    ref_signal: Floats
    ref_context: Floats
    alt_signal: Floats
    alt_context: Floats

    def take(self, rows: Ints | Bools) -> "OtherSites":
        return OtherSites(*(column[rows] for column in self))


class _Listed(NamedTuple):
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
    keys = (windows.strand << _STRAND_SHIFT) + windows.origin
    listed = _Listed(*_list_reference(windows, keys, cores, signal, context))
    places, bits = _with_alleles(windows, keys, listed, is_known, cores, signal, context)
    sites = OtherSites(*places, *bits)

    # A site whose signal changed was there before, counted from the left or from the right, whichever was stronger.
    rows = np.flatnonzero(sites.ref_signal == NO_SITE_BITS)
    for was_there, former in _former_places(windows, is_known, cores, sites.pair[rows], sites.alt_place[rows]):
        own = rows[was_there]
        at = windows.ref_at[sites.pair[own]] + former[was_there]
        was = score_junctions(signal, windows.words, windows.known, at)
        is_stronger = was > sites.ref_signal[own]
        sites.ref_signal[own[is_stronger]] = was[is_stronger]
        sites.ref_context[own[is_stronger]] = score_junctions(context, windows.words, windows.known, at[is_stronger])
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
        core = words[at + cores.offset] >> 12
        yield (is_possible | is_kept) & ~is_known[at] & ((core == cores.usual) | (core == cores.other)), former


@inlined_kernel
def _signal_at(at: int, words: Ints, known: Ints, cores: Cores, reads: Ints, cells: Floats, window: _Two) -> float:
    """ABSENT unless a junction has a core and known bases only. `window` is the bases before it, and in all."""
    core, start = words[np.uint64(at + cores.offset)] >> 12, at - window[0]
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
            core = words[np.uint64(at + cores.offset)] >> 12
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
    listed: _Listed,
    is_known: Bools,
    cores: Cores,
    signal: SiteTables,
    context: SiteTables,
) -> tuple[Ints, Floats]:
    """The columns of `OtherSites`. A site whose signal's window meets the change is given as ABSENT before it."""
    words, known, ref_at, alt_at = windows.words, windows.known, windows.ref_at, windows.alt_at
    reads, cells, window = signal.reads, signal.cells, (signal.junction, signal.length)
    context_reads, context_cells, covering = context.reads, context.cells, context.covering
    listed_keys, listed_signal, listed_context = listed
    firsts = np.searchsorted(listed_keys, keys + FLANK - SITE_REACH)
    ends = np.searchsorted(listed_keys, keys + windows.ref_end + SITE_REACH + 1)
    room = (ends - firsts + np.minimum(windows.alt_end - FLANK, 2 * _DEPTH) + signal.length).sum()
    places, bits, count = np.empty((2, room), np.int64), np.empty((4, room)), 0
    for pair in range(len(keys)):
        ref_end, alt_end, row = windows.ref_end[pair], windows.alt_end[pair], firsts[pair]
        # The sites from `place` to `last_changed` are read afresh. Those on either side come from the list.
        place, last_changed = FLANK - signal.length + signal.junction + 1, alt_end + signal.junction - 1
        while row < ends[pair] or place <= last_changed:
            former = listed_keys[row] - keys[pair] if row < ends[pair] else ref_end + FLANK
            is_before = former - signal.junction <= FLANK - signal.length
            if not is_before and place <= last_changed:
                own, place = place, place + 1
                if place == FLANK + _DEPTH:
                    place = max(place, alt_end - _DEPTH)
                ref_signal, ref_context = NO_SITE_BITS, np.nan
                alt_signal = _signal_at(alt_at[pair] + own, words, known, cores, reads, cells, window)
            else:
                own = former if is_before else former + alt_end - ref_end
                ref_signal, ref_context, row = listed_signal[row], listed_context[row], row + 1
                alt_signal = ref_signal if is_before or own > last_changed else NO_SITE_BITS
            if alt_signal < LEAST_SIGNAL or is_known[alt_at[pair] + own]:
                continue

            start, alt_context = own - context.junction, ref_context
            if FLANK - context.length < start < alt_end:
                old, new = ref_at[pair] + start, alt_at[pair] + start
                if ref_end == alt_end == FLANK + 1 and ref_signal != NO_SITE_BITS and known[old] >= context.length:
                    alt_context += score_change(context_reads, context_cells, covering, FLANK - start, words, old, new)
                else:
                    alt_context = score_window(context_reads, context_cells, context.length, words, known, new)
            places[0, count], places[1, count], bits[0, count], bits[2, count] = pair, own, ref_signal, alt_signal
            bits[1, count], bits[3, count] = alt_context if ref_signal == NO_SITE_BITS else ref_context, alt_context
            count += 1
    return places[:, :count].copy(), bits[:, :count].copy()
