"""Finding and scoring sites on a haplotype, and matching them with the same sites on the other."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from splicesite.site_model.duplex import Duplex, core_number, reach_left
from splicesite.site_model.model import Model
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.site_effects.haplotypes import Haplotypes


class HaplotypeSites(NamedTuple):
    """Each array is (sites,). A site is a row of the haplotypes, and the column of its core's leftmost base."""

    rows: Ints
    columns: Ints
    # NaN where the window holds anything but bases.
    scores: Floats


class Counterparts(NamedTuple):
    """Where sites lie on the other haplotype. Each array is (2, sites): counted from the left, and from the right."""

    columns: Ints
    exist: Bools
    # NaN and −1 for those that don't exist.
    scores: Floats
    cores: Ints

    def best(self, rows: Ints, preferred: Bools) -> HaplotypeSites:
        """The better-scoring of each site's two, among the preferred ones if it has any."""
        competes = preferred | ~preferred.any(axis=0)
        from_left, from_right = np.where(competes, self.scores, np.nan)
        scores = np.fmax(from_left, from_right)
        return HaplotypeSites(rows, np.where(scores == from_left, self.columns[0], self.columns[1]), scores)


@dataclass(frozen=True)
class Side:
    """The REF or the ALT haplotypes of a group, as one model reads them on one strand."""

    haplotypes: Haplotypes
    # The rows, laid end to end.
    duplex: Duplex
    width: int
    # (rows,): the column where the common suffix begins.
    change_end: Ints
    model: Model
    strand: str

    @property
    def usual_core(self) -> int:
        """GT or AG, as `cores` gives it."""
        return core_number(self.model.window.core, self.strand)

    def cores(self, rows: Ints, columns: Ints) -> Ints:
        return self.duplex.pairs[rows * self.width + columns]

    def scored(self, rows: Ints, columns: Ints) -> HaplotypeSites:
        return HaplotypeSites(rows, columns, self.duplex.score(self.model, self.strand, rows * self.width + columns))

    def window_texts(self, rows: Ints, columns: Ints) -> list[bytes]:
        return self.duplex.texts(self.model.window, self.strand, rows * self.width + columns)

    def runs_off_contig(self, rows: Ints, columns: Ints) -> Bools:
        return self.duplex.runs_off(self.model.window, self.strand, rows * self.width + columns)

    def changed_columns(self) -> tuple[Ints, Ints]:
        """For each row, the first and end columns of the sites whose windows the allele changes.

        Those are the windows that lie in neither the common prefix nor the common suffix.
        """
        left = reach_left(self.model.window, self.strand)
        return self.haplotypes.prefix_end + left - self.model.window.length + 1, self.change_end + left

    def changed_sites(self, least_score: float) -> HaplotypeSites:
        """The sites in the changed columns that have the usual core and score well enough."""
        firsts, ends = self.changed_columns()
        # Search the columns that any row needs, then keep each row's own.
        low = int(firsts.min())
        high = max(int(ends.max()), low + 1)
        is_core = self.duplex.pairs.reshape(-1, self.width)[:, low:high] == self.usual_core
        rows, columns = np.divmod(np.flatnonzero(is_core), high - low)
        columns += low
        is_changed = (columns >= firsts[rows]) & (columns < ends[rows])
        sites = self.scored(rows[is_changed], columns[is_changed])
        counts = sites.scores >= least_score
        return HaplotypeSites(sites.rows[counts], sites.columns[counts], sites.scores[counts])

    def counterparts(self, sites: HaplotypeSites, other: "Side") -> Counterparts:
        """A site is matched from the left if nothing before its core changed, and from the right if nothing after it.

        A core among replaced bases is matched from either end, as long as it lands among the bases that replace them.
        """
        rows, columns = sites.rows, sites.columns
        start, shift = self.haplotypes.start[rows], other.change_end[rows] - self.change_end[rows]
        core_ends = columns + 2
        is_replaced = (core_ends > start) & (columns < self.change_end[rows])
        from_left = columns <= self.haplotypes.prefix_end[rows]
        from_left |= is_replaced & (core_ends <= other.change_end[rows])
        from_right = core_ends >= self.change_end[rows]
        from_right |= is_replaced & (columns + shift >= start)
        from_right[from_left & (shift == 0)] = False  # both ways lead to the same column

        exist, other_columns = np.array([from_left, from_right]), np.array([columns, columns + shift])
        found = other.scored(np.broadcast_to(rows, exist.shape)[exist], other_columns[exist])
        scores, cores = np.full(exist.shape, np.nan), np.full(exist.shape, -1)
        scores[exist] = found.scores
        cores[exist] = other.cores(found.rows, found.columns)
        return Counterparts(other_columns, exist, scores, cores)


def both_sides(haplotypes: Haplotypes, models: list[Model], strand: str) -> list[tuple[Side, Side]]:
    """The REF side and the ALT side for each model. The models share the work of preparing the sequences."""
    ref, alt = Duplex(haplotypes.ref.ravel()), Duplex(haplotypes.alt.ravel())
    return [
        (
            Side(haplotypes, ref, haplotypes.ref.shape[1], haplotypes.ref_end, model, strand),
            Side(haplotypes, alt, haplotypes.alt.shape[1], haplotypes.alt_end, model, strand),
        )
        for model in models
    ]
