"""Judging one batch of alleles."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.vcf import Variants
from splicesite.genes.coordinates import Coordinates
from splicesite.genes.index import GeneIndex
from splicesite.genes.reference import Reference
from splicesite.model.model import Model
from splicesite.support.arrays import Bools, Ints
from splicesite.variants.alleles import encode_alleles
from splicesite.variants.effects import Comparison, Cutoffs
from splicesite.variants.haplotypes import Haplotypes, build_haplotypes
from splicesite.variants.rows import ROW, Judged, new_rows, sorted_rows
from splicesite.variants.sites import both_sides
from splicesite.variants.statuses import STATUS


class Judge:
    """Keeps nothing from one batch to the next."""

    def __init__(self, reference: Reference, models: list[Model], cutoffs: Cutoffs) -> None:
        self.reference, self._models, self._cutoffs = reference, models, cutoffs
        self.coordinates = Coordinates(reference)
        self.index = None if reference.genes is None else GeneIndex(reference.genes, self.coordinates)
        # How far from a changed base a window can still hold it.
        self._reach = max(model.window.length for model in models) - 1

    def __call__(self, variants: Variants) -> Judged:
        alleles = encode_alleles(variants, self.coordinates)
        status = alleles.status
        windows: list[bytes] = []
        site_rows = [np.empty(0, ROW)]
        for haplotypes in build_haplotypes(alleles, self.reference, self.coordinates, self._reach):
            near_any_gene = np.zeros(len(haplotypes.alleles), bool)
            for strand in STRANDS:
                near_gene = self._is_near_gene(haplotypes, strand)
                near_any_gene |= near_gene
                if near_gene.any():
                    site_rows += self._site_rows(haplotypes.take(np.flatnonzero(near_gene)), strand, windows)
            gaps = haplotypes.gaps_nearby(self._reach)
            status[haplotypes.alleles] = np.where(near_any_gene, gaps, STATUS["no_gene"])
        return Judged(variants, status, _all_rows(np.concatenate(site_rows), status), [*windows, b""])

    def _is_near_gene(self, haplotypes: Haplotypes, strand: str) -> Bools:
        """With no annotation, a gene may be anywhere."""
        if self.index is None:
            return np.ones(len(haplotypes.alleles), bool)
        return self.index.touches_gene(strand, *haplotypes.stretch(self._reach))

    def _site_rows(self, haplotypes: Haplotypes, strand: str, windows: list[bytes]) -> list[Ints]:
        return [
            Comparison(ref, alt, self.index, self._cutoffs, windows).rows()
            for ref, alt in both_sides(haplotypes, self._models, strand)
        ]


def _all_rows(site_rows: Ints, status: Ints) -> Ints:
    """Each allele's sites in order, then a row with no site if no row of a site gives the allele's status."""
    site_rows = sorted_rows(site_rows, "allele", "site", "place", "strand", "inserted", "gene")
    gives_status = site_rows["status"] == status[site_rows["allele"]]
    needs_row = np.ones(len(status), bool)
    needs_row[site_rows["allele"][gives_status]] = False
    plain_rows = new_rows(np.flatnonzero(needs_row), status=status[needs_row])
    rows = np.concatenate([site_rows, plain_rows])
    return rows.take(np.argsort(rows["allele"], kind="stable"))
