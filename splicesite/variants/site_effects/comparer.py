"""Judging one batch of alleles."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.vcf.records import Records
from splicesite.reference.coordinates import Coordinates
from splicesite.reference.index import GeneIndex
from splicesite.reference.reference import Reference
from splicesite.site_model.model import Model
from splicesite.support.arrays import Bools, Ints
from splicesite.variants.alleles.encoding import Alleles, encode_alleles
from splicesite.variants.alleles.gene_spans import GeneSpans
from splicesite.variants.alleles.statuses import STATUS
from splicesite.variants.minor_introns import are_minor
from splicesite.variants.site_effects.effects import Comparison, Cutoffs
from splicesite.variants.site_effects.haplotypes import Haplotypes, build_haplotypes
from splicesite.variants.site_effects.rows import ROW, SiteEffects, new_rows, sorted_rows
from splicesite.variants.site_effects.sites import both_sides

# An allele with one of these has no place on this genome, or is no allele, and so lies in no gene.
_NOWHERE = [STATUS[name] for name in ("unknown_contig", "outside_contig", "placeholder")]


class SiteComparer:
    """Keeps nothing from one batch to the next, so several threads may call it, and read its `reference`, at once."""

    def __init__(self, reference: Reference, models: list[Model], cutoffs: Cutoffs) -> None:
        self.reference = reference
        self.coordinates = Coordinates(reference)
        self._models, self._cutoffs = models, cutoffs
        # How far from a changed base a window can still hold it.
        self._reach = max(model.window.length for model in models) - 1
        self.gene_names: list[str] = []
        self._index: GeneIndex | None = None
        self._spans: GeneSpans | None = None
        if reference.genes is not None:
            self._index = GeneIndex(reference.genes, self.coordinates)
            self.gene_names = self._index.names
            self._spans = GeneSpans(reference.genes, self.coordinates, self.gene_names)

    def __call__(self, variants: Records) -> SiteEffects:
        alleles = encode_alleles(variants, self.reference, self.coordinates)
        # (2, alleles): the first and end places of each allele as it is written or, once that is known, of its change.
        covered = self.coordinates.offsets[alleles.contig] + np.array([alleles.start, alleles.end])
        windows: list[bytes] = []
        parts = [np.empty(0, ROW)]
        for haplotypes in build_haplotypes(alleles, self.reference, self.coordinates, self._reach):
            near_any_gene = np.zeros(len(haplotypes.alleles), bool)
            for strand in STRANDS:
                near_gene = self._is_near_gene(haplotypes, strand)
                near_any_gene |= near_gene
                if near_gene.any():
                    parts += self._site_rows(haplotypes.take(np.flatnonzero(near_gene)), strand, windows)
            gaps = haplotypes.gaps_nearby(self._reach)
            alleles.status[haplotypes.alleles] = np.where(near_any_gene, gaps, STATUS["no_gene"])
            alleles.is_sound[haplotypes.alleles] = True
            covered[:, haplotypes.alleles] = haplotypes.stretch(0)

        site_rows = sorted_rows(np.concatenate(parts), "allele", "site", "place", "strand", "inserted", "gene")
        rows = np.concatenate([site_rows, self._rows_with_no_site(variants, alleles, covered, site_rows)])
        return SiteEffects(variants, alleles, rows.take(np.argsort(rows["allele"], kind="stable")), [*windows, b""])

    def _is_near_gene(self, haplotypes: Haplotypes, strand: str) -> Bools:
        """With no annotation, a gene may be anywhere."""
        if self._index is None:
            return np.ones(len(haplotypes.alleles), bool)
        return self._index.touches_gene(strand, *haplotypes.stretch(self._reach))

    def _site_rows(self, haplotypes: Haplotypes, strand: str, windows: list[bytes]) -> list[Ints]:
        return [
            Comparison(ref, alt, self._index, self._are_minor, self._cutoffs, windows).rows()
            for ref, alt in both_sides(haplotypes, self._models, strand)
        ]

    def _are_minor(self, strand: str, donors: Ints) -> Bools:
        found = np.zeros(len(donors), bool)
        contigs = np.searchsorted(self.coordinates.offsets, donors, "right") - 1
        for contig in np.unique(contigs).tolist():
            cores = donors[contigs == contig] - self.coordinates.offsets[contig]
            found[contigs == contig] = are_minor(self.reference, self.coordinates.names[contig], strand, cores)
        return found

    def _rows_with_no_site(self, variants: Records, alleles: Alleles, covered: Ints, site_rows: Ints) -> Ints:
        """Some row must give an allele's status in each gene that it lies in, and at least once in any case."""
        status = alleles.status
        telling = site_rows[
            (site_rows["status"] == status[site_rows["allele"]]) | (site_rows["status"] == STATUS["minor_intron"])
        ]
        owners = genes = np.empty(0, np.int64)
        if self._spans is not None:
            is_placed = ~np.isin(status, _NOWHERE)
            is_placed[list(variants.preset)] = False
            placed = np.flatnonzero(is_placed)
            ranks, genes = self._spans.overlapping(*covered[:, placed])
            # A pair of an allele and a gene is one number here.
            n_genes = len(self.gene_names)
            told = telling["allele"] * n_genes + self._spans.first_of_name[telling["gene"]]
            owners, genes = np.divmod(_difference(placed[ranks] * n_genes + genes, told), n_genes)
        has_row = np.zeros(len(status), bool)
        has_row[telling["allele"]] = has_row[owners] = True
        others = np.flatnonzero(~has_row)
        return np.concatenate(
            [new_rows(owners, gene=genes, status=status[owners]), new_rows(others, status=status[others])]
        )


def _difference(values: Ints, unwanted: Ints) -> Ints:
    """As `np.setdiff1d`, which hashes. For numbers from zero up that are nearly in order, sorting is far quicker."""
    values = np.sort(values, kind="stable")
    is_kept = np.diff(values, prepend=-1) > 0
    firsts, ends = np.searchsorted(values, unwanted), np.searchsorted(values, unwanted, "right")
    is_kept[firsts[firsts < ends]] = False
    return values[is_kept]
