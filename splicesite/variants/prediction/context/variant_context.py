"""Everything that the mechanisms look at, for a batch of pairs of an allele and a transcript."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from splicesite.exon_model.weights import ChainWeights
from splicesite.features.window import CORES
from splicesite.formats.spans import expand_ranges
from splicesite.reference.intervals import in_lanes
from splicesite.support.arrays import Bools, Ints, is_among
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.known_sites import (
    DELETED,
    KnownSites,
    NearbyExons,
    follow,
    has_broken_core,
    known_sites,
)
from splicesite.variants.prediction.context.other_sites import OtherSites, other_sites
from splicesite.variants.prediction.context.windows import AlleleWindows

SHORTEST_INTRON = 20
_RUINOUS_DROP = 6.0
# The site at an exon's other end, or an intron's.
PARTNER = {"donor": "acceptor", "acceptor": "donor"}


@dataclass(frozen=True)
class VariantContext:
    windows: AlleleWindows
    exons: NearbyExons
    # For "donor" and for "acceptor".
    known: dict[str, KnownSites]
    others: dict[str, OtherSites]
    weights: ChainWeights

    @classmethod
    def of(cls, windows: AlleleWindows, exons: NearbyExons, weights: ChainWeights) -> "VariantContext":
        known = {site: known_sites(windows, exons, weights.site(site)) for site in CORES}
        others = {site: other_sites(windows, known[site], weights.site(site)) for site in CORES}
        return cls(windows, exons, known, others, weights)

    def __len__(self) -> int:
        return len(self.windows.ref_at)

    @cached_property
    def _followed(self) -> tuple[Ints, Ints]:
        exons = self.exons
        return follow(self.windows, exons.pair, exons.start, "acceptor"), follow(
            self.windows, exons.pair, exons.end, "donor"
        )

    @cached_property
    def is_gone(self) -> Bools:
        """For each nearby exon, whether the allele deletes all of it."""
        return (self._followed[0] == DELETED) & (self._followed[1] == DELETED)

    @cached_property
    def is_erased(self) -> Bools:
        """The same, with the exons whose every base goes in some spelling of a deletion, though a site stays."""
        exons, windows = self.exons, self.windows
        is_within = (exons.start >= FLANK) & (exons.end <= windows.ref_end[exons.pair])
        return self.is_gone | (is_within & (exons.end - exons.start <= -windows.growth[exons.pair]))

    @cached_property
    def is_spanned(self) -> dict[str, Bools]:
        """For each nearby exon's "start" and "end": whether the allele deletes or replaces the bases on both sides."""
        first, last = self.windows.prefix_end[self.exons.pair], self.windows.suffix_start[self.exons.pair]
        edges = {"start": self.exons.start, "end": self.exons.end}
        return {side: self.is_gone | ((first < places) & (places < last)) for side, places in edges.items()}

    @cached_property
    def lost_ends(self) -> dict[int, str]:
        """By pair, if the allele takes the transcript's "start", or else its "end". No mRNA can then be foreseen."""
        is_outermost = {"end": self.exons.is_last, "start": self.exons.number == 0}
        return {
            pair: side
            for side, rows in is_outermost.items()
            for pair in self.exons.pair[rows & self.is_spanned[side]].tolist()
        }

    @cached_property
    def is_copied(self) -> dict[str, Bools]:
        """For donors and for acceptors: whether the allele repeats each nearby exon's."""
        exons, windows = self.exons, self.windows
        first, last = windows.suffix_start[exons.pair], windows.prefix_end[exons.pair]
        ends = {"donor": (exons.end, exons.intron_after), "acceptor": (exons.start, exons.intron_before)}
        return {
            site: (windows.growth[exons.pair] > 0) & (introns > 0) & (first < places) & (places < last)
            for site, (places, introns) in ends.items()
        }

    @cached_property
    def is_duplicated(self) -> Bools:
        """For each nearby exon, whether the allele repeats all of it. A first or a last exon has only one site."""
        exons, windows = self.exons, self.windows
        is_within = (windows.suffix_start[exons.pair] < exons.start) & (exons.end < windows.prefix_end[exons.pair])
        return is_within & (self.is_copied["donor"] | self.is_copied["acceptor"])

    @cached_property
    def adds_exon(self) -> Bools:
        """For each pair, whether the allele repeats an exon, or both a donor and an acceptor, which make a new one."""
        donors, acceptors, whole = (
            np.bincount(self.exons.pair, is_repeated, len(self)) > 0
            for is_repeated in (*self.is_copied.values(), self.is_duplicated)
        )
        return (donors & acceptors) | whole

    @cached_property
    def next_exon(self) -> Ints:
        """For each nearby exon, the row of the next that is not gone, or −1."""
        left = np.append(np.flatnonzero(~self.is_gone), -1)
        rows = left[np.searchsorted(left[:-1], np.arange(len(self.is_gone)), "right")]
        return np.where(self.exons.pair[rows] == self.exons.pair, rows, -1)

    @cached_property
    def is_joined(self) -> Bools:
        """For each nearby exon, whether the allele leaves too little between it and the next to be spliced out."""
        (starts, ends), following = self.alt_exons, self.next_exon
        has_intron = (self.exons.intron_after >= SHORTEST_INTRON) & ~self.is_gone & (following >= 0)
        return has_intron & (starts[following] - ends < SHORTEST_INTRON) & (self.windows.growth[self.exons.pair] < 0)

    @cached_property
    def alt_exons(self) -> tuple[Ints, Ints]:
        """Each nearby exon's start and end with the allele. One that is deleted is put where the deletion is."""
        start, end = self._followed
        start = np.where(start == DELETED, FLANK, start)
        end = np.where(end == DELETED, self.windows.alt_end[self.exons.pair], end)
        return start, np.where(self.is_gone, start, np.maximum(end, start))

    @cached_property
    def is_deleted(self) -> dict[str, Bools]:
        """For donors and for acceptors: whether the allele deletes each nearby exon's."""
        return {
            site: is_among(known.exon[known.alt_place == DELETED], len(self.exons.pair))
            for site, known in self.known.items()
        }

    @cached_property
    def is_lost(self) -> dict[str, Bools]:
        """The same, with the sites whose core or score it ruins, and those inside a long stretch that it rewrites."""
        lost = {}
        for site, known in self.known.items():
            is_ruined = (known.alt_signal < 0) & (known.ref_signal - known.alt_signal >= _RUINOUS_DROP)
            first, end = self.windows.prefix_end[known.pair], self.windows.suffix_start[known.pair]
            is_ruined |= (
                known.is_touched & (first + 2 < known.ref_place) & (known.ref_place < end - 2) & (end - first > 20)
            )
            lost[site] = is_among(known.exon[has_broken_core(known, site) | is_ruined], len(self.exons.pair))
        return lost

    @cached_property
    def joined_to(self) -> Ints:
        """For each nearby exon, the row of the one that runs on into it, or −1."""
        rows = np.full(len(self.exons.pair), -1)
        rows[self.next_exon[self.is_joined]] = np.flatnonzero(self.is_joined)
        return rows

    @cached_property
    def exon_rows(self) -> Ints:
        """Where each pair's nearby exons begin, and then where the last pair's end."""
        return self.exons.pair.searchsorted(np.arange(len(self) + 1))

    @cached_property
    def exon_table(self) -> Ints:
        """A row for each nearby exon, with the columns that `splicing` reads."""
        places = np.arange(len(self.exons.pair)), self.exons.number, *self.alt_exons, self.next_exon
        missing = [sites[site] for sites in (self.is_deleted, self.is_lost) for site in ("acceptor", "donor")]
        return np.column_stack([*places, self.changes_exon, self.is_joined, *missing])

    def exon_before(self, pair: Ints, alt_places: Ints) -> Ints:
        """The row of the last exon that starts before each place, or −1."""
        # Exons that the allele replaces can be out of order, and a search among those would depend on the batch.
        keys = np.minimum.accumulate(in_lanes(self.exons.pair, self.alt_exons[0])[::-1])[::-1]
        rows = np.searchsorted(keys, in_lanes(pair, alt_places)) - 1
        return np.where(self.exons.pair[rows] == pair, rows, -1)

    def exon_after(self, pair: Ints, alt_places: Ints) -> Ints:
        """The row of the first exon that ends after each place, or −1."""
        keys = np.maximum.accumulate(in_lanes(self.exons.pair, self.alt_exons[1]))
        rows = np.searchsorted(keys, in_lanes(pair, alt_places), "right")
        return np.where(np.append(self.exons.pair, -1)[rows] == pair, rows, -1)

    def exon_served(self, site: str, pair: Ints, alt_places: Ints) -> Ints:
        """The row of the exon whose donor or acceptor a site at each place would stand in for, or −1."""
        if site == "donor":
            rows, introns = self.exon_before(pair, alt_places), self.exons.intron_after
        else:
            rows, introns = self.exon_after(pair, alt_places), self.exons.intron_before
        return np.where(introns[rows] > 0, rows, -1)

    def junctions(self, known: KnownSites) -> tuple[Ints, Ints]:
        """Of known sites that stand, as indexes into the windows' codes: without the allele, and with it."""
        return self.windows.ref_at[known.pair] + known.ref_place, self.windows.alt_at[known.pair] + known.alt_place

    def known_row(self, site: str, exons: Ints) -> Ints:
        """For rows of exons, the row of their site in `known`, or −1 if it is out of reach or there is none."""
        rows = np.full(len(self.exons.pair) + 1, -1)
        rows[self.known[site].exon] = np.arange(len(self.known[site].exon))
        return rows[exons]

    @cached_property
    def changes_exon(self) -> Bools:
        """For each nearby exon, whether the allele changes its bases, read as intronic where it can be."""
        pair, (start, end) = self.exons.pair, self.alt_exons
        is_resized = end - start != self.exons.end - self.exons.start
        overlaps = (self.exons.start < self.windows.suffix_start[pair]) & (
            self.windows.prefix_end[pair] < self.exons.end
        )
        # A long replacement, such as two changes in cis make, may pass over an exon and leave it as it was.
        rows = np.flatnonzero(overlaps & ~is_resized & (self.windows.ref_end[pair] > FLANK + 1))
        owners, places = expand_ranges(
            np.maximum(self.exons.start[rows], FLANK),
            np.minimum(self.exons.end[rows], self.windows.ref_end[pair[rows]]),
        )
        ref_at, alt_at = self.windows.ref_at[pair[rows]], (self.windows.alt_at[pair] + start - self.exons.start)[rows]
        differs = self.windows.codes[ref_at[owners] + places] != self.windows.codes[alt_at[owners] + places]
        overlaps[rows] = np.bincount(owners, differs, len(rows)) > 0
        return is_resized | overlaps

    @cached_property
    def nearest_exons(self) -> tuple[Ints, Ints]:
        """For each pair, its nearest exon's row, and the distance to that exon's nearer end.

        The distance is 1 for an intron's end base, −1 for an exon's, and 0 for a change that spans the junction.
        """
        exons, windows = self.exons, self.windows
        first, last = np.full(len(exons.pair), FLANK), windows.ref_end[exons.pair]
        into_intron = np.maximum(exons.start - last, first - exons.end) + 1
        into_exon = np.minimum(first - exons.start, exons.end - last) + 1
        distances = np.where(into_intron > 0, into_intron, np.where(into_exon > 0, -into_exon, 0))
        order = np.lexsort((np.maximum(distances, 0), exons.pair))
        rows = order[np.searchsorted(exons.pair, np.arange(len(self)))]
        return rows, distances[rows]
