"""What the alleles of a batch do to sites. docs/reference/site-effects.md gives the rules in words."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.reference.index import GeneIndex
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference
from splicesite.site_model.duplex import core_number, intron_is_right
from splicesite.site_model.model import Model
from splicesite.support.arrays import Bools, Floats, Ints, is_among, joined_rows, rows_of
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.minor_introns import are_minor
from splicesite.variants.model_choice import Models
from splicesite.variants.site_effects.haplotypes import build_haplotypes
from splicesite.variants.site_effects.rows import GAIN, LOSS, MISSING, NONE, SITES, WEAKENED, EffectRows, SiteEffects
from splicesite.variants.site_effects.sites import HaplotypeSites, Side, both_sides

# A score that rises by less than this has only been rounded differently.
_LEAST_RISE = 1e-9


@dataclass(frozen=True)
class Cutoffs:
    """In bits. An unannotated site counts only if it scores at least the `min_percentile` of true sites."""

    min_drop: float
    min_gain: float
    min_percentile: float

    def floor(self, model: Model) -> float:
        # The quantiles are those of each tenth of a per cent, from 0.1 on.
        rank = min(max(round(self.min_percentile * 10) - 1, 0), len(model.quantiles) - 1)
        return float(model.quantiles[rank])

    def effects(self, model: Model, ref_scores: Floats, alt_scores: Floats) -> Ints:
        """What the scores alone say. A site with no REF score is in new bases, and needs no rise to be a gain."""
        delta = alt_scores - ref_scores
        effects = np.full(len(delta), NONE)
        effects[(alt_scores >= model.threshold) & (np.isnan(ref_scores) | (delta >= self.min_gain))] = GAIN
        effects[delta <= -self.min_drop] = WEAKENED
        return effects


class _Comparison:
    """The rows for one group of haplotypes, model and strand. The windows that they point to are added to `windows`."""

    def __init__(
        self,
        ref: Side,
        alt: Side,
        index: GeneIndex | None,
        are_minor: Callable[[str, Ints], Bools],
        cutoffs: Cutoffs,
        windows: list[bytes],
    ) -> None:
        """`are_minor` takes a strand and the places of donors."""
        self._ref, self._alt, self._index, self._cutoffs, self._windows = ref, alt, index, cutoffs, windows
        self._are_minor = are_minor
        self._haplotypes, self._model, self._strand = ref.haplotypes, ref.model, ref.strand
        self._floor = cutoffs.floor(ref.model)
        # From a core's leftmost base to the intron's end base, which is the G of GT or of AG.
        self._to_intron_end = 0 if intron_is_right(ref.model.site, ref.strand) else 1

    def rows(self) -> EffectRows:
        return joined_rows([self._known_site_rows(), self._new_site_rows()])

    def _known_site_rows(self) -> EffectRows:
        """A row for each known site whose window changes. It is lost if no counterpart has a core that works."""
        before, genes = self._known_sites()
        counterparts = self._ref.counterparts(before, self._alt)
        ref_cores = self._ref.cores(before.rows, before.columns)
        places = self._haplotypes.origin[before.rows] + before.columns
        is_minor = self._in_minor_introns(places, genes)
        keeps_core = (counterparts.cores == ref_cores) | ((counterparts.cores == self._alt.usual_core) & ~is_minor)
        after = counterparts.best(before.rows, preferred=keeps_core)

        effects = self._cutoffs.effects(self._model, before.scores, after.scores)
        effects[np.isnan(before.scores)] = NONE
        is_pushed_along = self._haplotypes.growth[before.rows] > 0
        # A GC donor that becomes GT is the same site still.
        was_gc = (ref_cores == core_number("GC", self._strand)) & (self._model.site == "donor")
        effects[(is_pushed_along | was_gc) & (effects == GAIN)] = NONE
        effects[is_minor] = NONE
        effects[~keeps_core.any(axis=0)] = LOSS

        is_unreadable = np.isnan(before.scores) | (np.isnan(after.scores) & counterparts.exist.any(axis=0))
        runs_off = self._ref.runs_off_contig(before.rows, before.columns)
        reasons = np.where(runs_off, STATUS["contig_end"], STATUS["ambiguous_base"])
        return self._rows(before, after, is_annotated=self._index is not None)._replace(
            place=places + self._to_intron_end,
            inserted=np.zeros(len(places), np.int64),
            gene=genes,
            effect=effects,
            status=np.select([is_unreadable, is_minor & (effects != LOSS)], [reasons, STATUS["minor_intron"]], OK),
        )

    def _in_minor_introns(self, places: Ints, genes: Ints) -> Bools:
        if self._index is None:
            return np.zeros(len(places), bool)
        return self._are_minor(self._strand, self._index.donors_of(self._model.site, self._strand, places, genes))

    def _known_sites(self) -> tuple[HaplotypeSites, Ints]:
        """The annotated sites with their genes or, with no annotation, those that the reference sequence suggests."""
        if self._index is None:
            sites = self._ref.changed_sites(self._floor)
            return sites, np.full(len(sites.rows), MISSING)
        origin = self._haplotypes.origin
        firsts, ends = self._ref.changed_columns()
        rows, places, genes = self._index.sites_within(self._model.site, self._strand, origin + firsts, origin + ends)
        return self._ref.scored(rows, places - origin[rows]), genes

    def _new_site_rows(self) -> EffectRows:
        """For each allele and gene, the best other site that the allele creates or strengthens."""
        after = self._alt.changed_sites(self._floor)
        counterparts = self._alt.counterparts(after, self._ref)
        had_core = counterparts.cores == self._ref.usual_core
        before = counterparts.best(after.rows, preferred=had_core)
        places, inserted = self._places_on_reference(after)
        effects = self._cutoffs.effects(self._model, before.scores, after.scores)
        rows = self._rows(before, after, is_annotated=False)._replace(place=places, inserted=inserted, effect=effects)

        # A site whose core was there already, but which has no score there, can't be said to be stronger.
        is_created = np.isnan(before.scores) & ~had_core.any(axis=0)
        is_better = is_created | (after.scores > before.scores + _LEAST_RISE)
        if self._index is None:
            was_known = (had_core & (counterparts.scores >= self._floor)).any(axis=0)
            return _best_of_each_gene(rows_of(rows, is_better & ~was_known))

        # A site in two genes becomes two rows, since it may be known in only one of them.
        sites, genes = self._index.genes_at(self._strand, places)
        former_places = self._haplotypes.origin[after.rows[sites]] + counterparts.columns[:, sites]
        is_annotated = self._index.is_site(self._model.site, self._strand, former_places, genes)
        was_known = (is_annotated & counterparts.exist[:, sites]).any(axis=0)
        is_new = is_better[sites] & ~was_known
        return _best_of_each_gene(rows_of(rows, sites[is_new])._replace(gene=genes[is_new]))

    def _places_on_reference(self, sites: HaplotypeSites) -> tuple[Ints, Ints]:
        """Where the intron's end base of each ALT site lies on the reference, and 0.

        For the k-th inserted base, it is the place of the last base before the insertion, and k.
        """
        haplotypes = self._haplotypes
        columns = sites.columns + self._to_intron_end
        is_past_change = columns >= haplotypes.alt_end[sites.rows]
        first_inserted = np.minimum(haplotypes.ref_end, haplotypes.alt_end)[sites.rows]
        inserted = np.where(is_past_change, 0, np.maximum(columns - first_inserted + 1, 0))
        ref_columns = np.where(is_past_change, columns - haplotypes.growth[sites.rows], columns - inserted)
        return haplotypes.origin[sites.rows] + ref_columns, inserted

    def _rows(self, before: HaplotypeSites, after: HaplotypeSites, is_annotated: bool) -> EffectRows:
        count = len(before.rows)
        return EffectRows.blank(self._haplotypes.alleles[before.rows])._replace(
            site=np.full(count, SITES.index(self._model.site)),
            strand=np.full(count, STRANDS.index(self._strand)),
            annotated=np.full(count, int(is_annotated)),
            ref_score=before.scores,
            alt_score=after.scores,
            ref_window=self._keep_windows(self._ref, before),
            alt_window=self._keep_windows(self._alt, after),
        )

    def _keep_windows(self, side: Side, sites: HaplotypeSites) -> Ints:
        """Add the windows that have a score to the list, and return each site's number in it."""
        scored = np.flatnonzero(~np.isnan(sites.scores))
        numbers = np.full(len(sites.scores), MISSING)
        numbers[scored] = len(self._windows) + np.arange(len(scored))
        self._windows += side.window_texts(sites.rows[scored], sites.columns[scored])
        return numbers


def _best_of_each_gene(rows: EffectRows) -> EffectRows:
    """One row for each allele and gene: a gain before any other, then the highest score, then the leftmost."""
    keys = [rows.allele, rows.gene, rows.effect != GAIN, -rows.alt_score, rows.place, rows.inserted]
    order = np.lexsort(keys[::-1])
    is_first = np.ones(len(order), bool)
    is_first[1:] = (np.diff(rows.allele[order]) != 0) | (np.diff(rows.gene[order]) != 0)
    return rows_of(rows, order[is_first])


class SiteComparer:
    """Keeps nothing from one batch to the next, so several threads may call it at once."""

    def __init__(self, reference: Reference, models: Models, cutoffs: Cutoffs) -> None:
        self._reference, self._models, self._cutoffs = reference, models, cutoffs
        self._index = None if reference.genes is None else GeneIndex(reference)

    def __call__(self, alleles: CheckedAlleles) -> SiteEffects:
        windows: list[bytes] = []
        parts = [EffectRows.blank(np.empty(0, np.int64))]
        for strand in STRANDS:
            near_genes = alleles.valid.take(alleles.is_near_gene[strand])
            for haplotypes in build_haplotypes(near_genes, self._reference.coordinates, self._models.reach):
                for ref, alt in both_sides(haplotypes, self._models.sites, strand):
                    parts.append(_Comparison(ref, alt, self._index, self._are_minor, self._cutoffs, windows).rows())
        sites = joined_rows(parts)
        keys = sites.allele, sites.site, sites.place, sites.strand, sites.inserted, sites.gene
        rows = joined_rows([rows_of(sites, np.lexsort(keys[::-1])), *self._rows_with_no_site(alleles, sites)])
        return SiteEffects(alleles.batch, rows_of(rows, np.argsort(rows.allele, kind="stable")), [*windows, b""])

    def _are_minor(self, strand: str, donors: Ints) -> Bools:
        contigs, cores = self._reference.coordinates.on_contigs(donors)
        return are_minor(self._reference, contigs, np.full(len(donors), strand == "-"), cores)

    def _rows_with_no_site(self, alleles: CheckedAlleles, site_rows: EffectRows) -> list[EffectRows]:
        """Some row must give an allele's status in each gene that it lies in, and at least once in any case."""
        status, (owners, genes) = alleles.status, alleles.in_genes
        is_telling = (site_rows.status == status[site_rows.allele]) | (site_rows.status == STATUS["minor_intron"])
        told_alleles, told_genes = site_rows.allele[is_telling], site_rows.gene[is_telling]
        if (spans := self._reference.gene_spans) is not None:
            told = in_lanes(told_alleles, spans.first_of_name[told_genes])
            is_untold = ~np.isin(in_lanes(owners, genes), told)
            owners, genes = owners[is_untold], genes[is_untold]
        others = np.flatnonzero(~is_among(np.concatenate([told_alleles, owners]), len(status)))
        return [
            EffectRows.blank(owners)._replace(gene=genes, status=status[owners]),
            EffectRows.blank(others)._replace(status=status[others]),
        ]
