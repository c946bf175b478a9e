"""The rows for sites of one batch of alleles."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.reference.index import GeneIndex
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, is_among, sorted_rows
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import STATUS
from splicesite.variants.minor_introns import are_minor
from splicesite.variants.model_choice import Models
from splicesite.variants.site_effects.effects import Comparison, Cutoffs
from splicesite.variants.site_effects.haplotypes import build_haplotypes
from splicesite.variants.site_effects.rows import SiteEffects, new_rows
from splicesite.variants.site_effects.sites import both_sides


class SiteComparer:
    """Keeps nothing from one batch to the next, so several threads may call it at once."""

    def __init__(self, reference: Reference, models: Models, cutoffs: Cutoffs) -> None:
        self._reference, self._models, self._cutoffs = reference, models, cutoffs
        self._index = None if reference.genes is None else GeneIndex(reference)

    def __call__(self, alleles: CheckedAlleles) -> SiteEffects:
        windows: list[bytes] = []
        parts = [new_rows(np.empty(0, np.int64))]
        for strand in STRANDS:
            near_genes = alleles.valid.take(alleles.is_near_gene[strand])
            for haplotypes in build_haplotypes(near_genes, self._reference.coordinates, self._models.reach):
                for ref, alt in both_sides(haplotypes, self._models.sites, strand):
                    parts.append(Comparison(ref, alt, self._index, self._are_minor, self._cutoffs, windows).rows())
        site_rows = sorted_rows(np.concatenate(parts), "allele", "site", "place", "strand", "inserted", "gene")
        rows = np.concatenate([site_rows, self._rows_with_no_site(alleles, site_rows)])
        return SiteEffects(alleles.batch, sorted_rows(rows, "allele"), [*windows, b""])

    def _are_minor(self, strand: str, donors: Ints) -> Bools:
        contigs, cores = self._reference.coordinates.on_contigs(donors)
        return are_minor(self._reference, contigs, np.full(len(donors), strand == "-"), cores)

    def _rows_with_no_site(self, alleles: CheckedAlleles, site_rows: Ints) -> Ints:
        """Some row must give an allele's status in each gene that it lies in, and at least once in any case."""
        status, (owners, genes) = alleles.status, alleles.in_genes
        telling = site_rows[
            (site_rows["status"] == status[site_rows["allele"]]) | (site_rows["status"] == STATUS["minor_intron"])
        ]
        if (spans := self._reference.gene_spans) is not None:
            told = in_lanes(telling["allele"], spans.first_of_name[telling["gene"]])
            is_untold = ~np.isin(in_lanes(owners, genes), told)
            owners, genes = owners[is_untold], genes[is_untold]
        others = np.flatnonzero(~is_among(np.concatenate([telling["allele"], owners]), len(status)))
        return np.concatenate(
            [new_rows(owners, gene=genes, status=status[owners]), new_rows(others, status=status[others])]
        )
