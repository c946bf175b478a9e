"""The donors or acceptors near an allele that the transcript doesn't use, and what they scored before it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import SiteTables, score_change, score_junctions, score_window, site_tables
from splicesite.exon_model.sites import AG, GC, GT
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.exon_model.weights import SiteWeights
from splicesite.reference.intervals import in_lanes
from splicesite.support.arrays import Bools, Floats, Ints, rows_of
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.defaults import FLANK, SITE_REACH
from splicesite.variants.prediction.context.known_sites import DELETED, KnownSites
from splicesite.variants.prediction.context.windows import AlleleWindows

# The signal that a site is given before an allele made its core.
NO_SITE_BITS = -12.0
LEAST_SIGNAL = -3.0
# Inside a long change, new sites are looked for only this far from its ends.
_DEPTH = 2500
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

    def take(self, rows: Ints | Bools | slice) -> "OtherSites":
        return rows_of(self, rows)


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
    listed = _list_reference(windows, keys, cores, signal, context)
    sites = _with_alleles(windows, keys, listed, is_known, cores, signal)
    stale = np.flatnonzero(_update_contexts(windows, sites, context))
    at = windows.alt_at[sites.pair[stale]] + sites.alt_place[stale]
    sites.alt_context[stale] = score_junctions(context, windows.words, windows.known, at)

    # A site whose signal changed was there before, counted from the left or from the right, whichever was stronger.
    rows = stale[sites.ref_signal[stale] == NO_SITE_BITS]
    sites.ref_context[rows] = sites.alt_context[rows]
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


def _list_reference(
    windows: AlleleWindows, keys: Ints, cores: Cores, signal: SiteTables, context: SiteTables
) -> _ReferenceSites:
    """`keys` are those of each pair's place 0."""
    found, at = _find_cores(windows, keys, np.argsort(keys), cores, (signal.junction, signal.length))
    bits = score_junctions(signal, windows.words, windows.known, at)
    is_kept = bits >= LEAST_SIGNAL
    return _ReferenceSites(
        found[is_kept], bits[is_kept], score_junctions(context, windows.words, windows.known, at[is_kept])
    )


@kernel
def _find_cores(windows: AlleleWindows, keys: Ints, order: Ints, cores: Cores, window: _Two) -> tuple[Ints, Ints]:
    """Each site's key, and its index in the windows' codes. Where windows overlap, only the first is read."""
    words, known, ref_at, ref_end = windows.words, windows.known, windows.ref_at, windows.ref_end
    room = (ref_end.sum() + len(keys) * (2 * SITE_REACH - FLANK + 2)) // 2 + 2
    found, indexes, count = np.empty(room, np.int64), np.empty(room, np.int64), np.uint64(0)
    read_to = keys.min()
    for pair in order:
        key, first_at, end = keys[pair], ref_at[pair], ref_end[pair] + SITE_REACH + 1
        for place in range(max(FLANK - SITE_REACH, read_to - key), end):
            at = first_at + place
            core, is_whole = (
                dinucleotide_at(words, np.uint64(at + cores.offset)),
                known[np.uint64(at - window[0])] >= window[1],
            )
            found[count], indexes[count] = key + place, at  # written every time and kept only if it counts
            count += np.uint64(((core == cores.usual) | (core == cores.other)) & is_whole)
        read_to = max(read_to, key + end)
    return found[:count], indexes[:count]


def _with_alleles(
    windows: AlleleWindows, keys: Ints, listed: _ReferenceSites, is_known: Bools, cores: Cores, signal: SiteTables
) -> OtherSites:
    """With the reference's contexts. A site whose signal's window meets the change has NO_SITE_BITS before it."""
    firsts = np.searchsorted(listed.keys, keys + FLANK - SITE_REACH)
    ends = np.searchsorted(listed.keys, keys + windows.ref_end + SITE_REACH + 1)
    # A row is written before it is known to count, so one is spare.
    room = (ends - firsts + np.minimum(windows.alt_end - FLANK, 2 * _DEPTH) + signal.length).sum() + 1
    found = OtherSites(*np.empty((2, room), np.int64), *np.empty((4, room)))
    count = _list_sites(found, windows, keys, listed, firsts, ends, is_known, cores, signal)
    return found.take(slice(count))


@kernel
def _list_sites(
    found: OtherSites,
    windows: AlleleWindows,
    keys: Ints,
    listed: _ReferenceSites,
    firsts: Ints,
    ends: Ints,
    is_known: Bools,
    cores: Cores,
    signal: SiteTables,
) -> int:
    """Fills `found`, and returns its number of rows. Each pair has the listed sites from `firsts` to `ends` near it."""
    words, known, (listed_keys, signals, contexts), count = windows.words, windows.known, listed, 0
    reads, cells, window = signal.reads, signal.cells, (signal.junction, signal.length)
    pairs, places, ref_signals, ref_contexts, alt_signals, alt_contexts = found
    for pair in range(len(keys)):
        key, row, end, alt_at, alt_end = (
            keys[pair],
            firsts[pair],
            ends[pair],
            windows.alt_at[pair],
            windows.alt_end[pair],
        )
        growth, first_site = alt_end - windows.ref_end[pair], count
        first_changed, end_changed = FLANK - signal.length + signal.junction + 1, alt_end + signal.junction

        # Before the change, the sites keep their places and their signals.
        while row < end and listed_keys[row] - key < first_changed:
            places[count], ref_contexts[count] = listed_keys[row] - key, contexts[row]
            ref_signals[count] = alt_signals[count] = signals[row]
            count += not is_known[alt_at + places[count]]
            row += 1

        # Those whose signal meets it are read afresh, at the two ends of a long change.
        head_end = min(FLANK + _DEPTH, end_changed)
        for first, last in ((first_changed, head_end), (max(head_end, alt_end - _DEPTH), end_changed)):
            for place in range(first, last):
                fresh = _signal_at(alt_at + place, words, known, cores, reads, cells, window)
                former = key + (place if place < FLANK else place - growth)
                while row < end and listed_keys[row] < former:
                    row += 1
                is_destroyed = fresh < LEAST_SIGNAL and row < end and listed_keys[row] == former
                if is_destroyed or fresh >= LEAST_SIGNAL:
                    places[count], alt_signals[count] = place, fresh
                    ref_signals[count] = signals[row] if is_destroyed else NO_SITE_BITS
                    ref_contexts[count] = contexts[row] if is_destroyed else np.nan
                    count += not is_known[alt_at + place]

        # After it, they move by its growth.
        for later in range(row, end):
            places[count], ref_contexts[count] = listed_keys[later] - key + growth, contexts[later]
            ref_signals[count] = alt_signals[count] = signals[later]
            count += places[count] >= end_changed and not is_known[alt_at + places[count]]

        for site in range(first_site, count):
            pairs[site], alt_contexts[site] = pair, ref_contexts[site]
    return count


@kernel
def _update_contexts(windows: AlleleWindows, sites: OtherSites, context: SiteTables) -> Bools:
    """After a one-base change, few words of a context differ. Returns the sites whose context must be scored whole."""
    words, known, reads, cells, covering = windows.words, windows.known, context.reads, context.cells, context.covering
    ref_at, alt_at, ref_end, alt_end = windows.ref_at, windows.alt_at, windows.ref_end, windows.alt_end
    pairs, places, ref_signals, _, _, alt_contexts = sites
    is_stale = np.zeros(len(pairs), np.bool_)
    for site in range(len(pairs)):
        pair, start = pairs[site], places[site] - context.junction
        if not FLANK - context.length < start < alt_end[pair]:
            continue
        old, new = ref_at[pair] + start, alt_at[pair] + start
        is_one_base = ref_end[pair] == alt_end[pair] == FLANK + 1
        if is_one_base and ref_signals[site] != NO_SITE_BITS and known[old] >= context.length:
            alt_contexts[site] += score_change(reads, cells, covering, FLANK - start, words, old, new)
        else:
            is_stale[site] = True
    return is_stale
