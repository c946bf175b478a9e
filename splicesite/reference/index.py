"""An annotation's sites as sorted arrays, for joining with many variants at once."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.features.window import CORES
from splicesite.formats.spans import expand_ranges
from splicesite.reference.reference import Reference
from splicesite.reference.strands import intron_cores
from splicesite.support.arrays import Bools, Ints


class GeneIndex:
    """Genes are numbered across the genome, and places are those of `Coordinates`."""

    def __init__(self, reference: Reference) -> None:
        assert reference.genes is not None and reference.gene_spans is not None
        self._spans, coordinates, listed = reference.gene_spans, reference.coordinates, list(reference.genes.values())
        n_genes, n_introns = [len(genes.names) for genes in listed], [len(genes.introns) for genes in listed]
        # These have an entry for each gene.
        contigs = np.repeat([coordinates.numbers[contig] for contig, _ in reference.genes], n_genes)
        offsets, lengths = coordinates.offsets[contigs], coordinates.lengths[contigs]
        every_intron = np.concatenate([genes.introns for genes in listed])
        every_intron[:, 2] += np.repeat(np.cumsum(n_genes) - n_genes, n_introns)
        self._sites, self._donors = {}, {}
        for strand in STRANDS:
            introns = every_intron[self._spans.is_minus[every_intron[:, 2]] == (strand == "-")]
            for site in CORES:
                cores, genes = intron_cores(introns, site, strand), introns[:, 2]
                exists = cores < lengths[genes]
                keys, firsts = np.unique(self._key(offsets[genes] + cores, genes)[exists], return_index=True)
                self._sites[site, strand] = keys
                self._donors[site, strand] = (offsets[genes] + intron_cores(introns, "donor", strand))[exists][firsts]

    def _key(self, places: Ints, genes: Ints | int) -> Ints:
        return places * len(self._spans.names) + genes

    def genes_at(self, strand: str, places: Ints) -> tuple[Ints, Ints]:
        """Pairs of an index into `places` and a gene that covers that place."""
        ranks, genes = self._spans.overlapping(places, places + 1)
        is_on_strand = self._spans.is_minus[genes] == (strand == "-")
        return ranks[is_on_strand], genes[is_on_strand]

    def sites_within(self, site: str, strand: str, firsts: Ints, ends: Ints) -> tuple[Ints, Ints, Ints]:
        """For each annotated site in each range: the range's number, the site's place and its gene."""
        keys = self._sites[site, strand]
        owners, found = expand_ranges(*(np.searchsorted(keys, self._key(edge, 0)) for edge in (firsts, ends)))
        places, genes = np.divmod(keys[found], len(self._spans.names))
        return owners, places, genes

    def donors_of(self, site: str, strand: str, places: Ints, genes: Ints) -> Ints:
        """For annotated sites, the place of the donor of an intron that uses each."""
        return self._donors[site, strand][np.searchsorted(self._sites[site, strand], self._key(places, genes))]

    def is_site(self, site: str, strand: str, places: Ints, genes: Ints) -> Bools:
        keys, wanted = self._sites[site, strand], self._key(places, genes)
        return np.searchsorted(keys, wanted, "right") > np.searchsorted(keys, wanted)
