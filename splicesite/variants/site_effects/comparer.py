"""The rows for sites of one batch of alleles."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.reference.index import GeneIndex
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, is_among, joined_rows, rows_of
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import STATUS
from splicesite.variants.minor_introns import are_minor
from splicesite.variants.model_choice import Models
from splicesite.variants.site_effects.effects import Comparison, Cutoffs
from splicesite.variants.site_effects.haplotypes import build_haplotypes
from splicesite.variants.site_effects.rows import EffectRows, SiteEffects
from splicesite.variants.site_effects.sites import both_sides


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
                    parts.append(Comparison(ref, alt, self._index, self._are_minor, self._cutoffs, windows).rows())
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
