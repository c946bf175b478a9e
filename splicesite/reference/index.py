"""An annotation's genes and sites as sorted arrays, for joining with many variants at once."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.features.window import CORES
from splicesite.formats.spans import expand_ranges
from splicesite.reference.coordinates import Coordinates
from splicesite.reference.strands import Genes, intron_cores
from splicesite.support.arrays import Bools, Ints


class GeneIndex:
    """Genes are numbered across the genome, and places are those of `Coordinates`."""

    def __init__(self, everything: dict[tuple[str, str], Genes], coordinates: Coordinates) -> None:
        self.names = [name for genes in everything.values() for name in genes.names]
        listed = list(everything.values())
        n_genes, n_introns = [len(genes.names) for genes in listed], [len(genes.introns) for genes in listed]
        # These have an entry for each gene.
        contigs = np.repeat([coordinates.numbers[contig] for contig, _ in everything], n_genes)
        strands = np.repeat([strand for _, strand in everything], n_genes)
        offsets, lengths = coordinates.offsets[contigs], coordinates.lengths[contigs]
        spans = offsets[:, None] + np.minimum(np.concatenate([genes.spans for genes in listed]), lengths[:, None])
        introns = np.concatenate([genes.introns for genes in listed])
        introns[:, 2] += np.repeat(np.cumsum(n_genes) - n_genes, n_introns)
        self._spans, self._sites, self._donors = {}, {}, {}
        for strand in STRANDS:
            is_own = strands == strand
            self._spans[strand] = np.column_stack([spans[is_own], np.flatnonzero(is_own)])
            own = introns[is_own[introns[:, 2]]]
            for site in CORES:
                cores, genes = intron_cores(own, site, strand), own[:, 2]
                exists = cores < lengths[genes]
                keys, firsts = np.unique(self._key(offsets[genes] + cores, genes)[exists], return_index=True)
                self._sites[site, strand] = keys
                self._donors[site, strand] = (offsets[genes] + intron_cores(own, "donor", strand))[exists][firsts]
        self._edges = {strand: (np.sort(own[:, 0]), np.sort(own[:, 1])) for strand, own in self._spans.items()}

    def _key(self, places: Ints, genes: Ints | int) -> Ints:
        return places * len(self.names) + genes

    def touches_gene(self, strand: str, firsts: Ints, ends: Ints) -> Bools:
        starts, stops = self._edges[strand]
        return np.searchsorted(starts, ends) > np.searchsorted(stops, firsts, "right")

    def genes_at(self, strand: str, places: Ints) -> tuple[Ints, Ints]:
        """Pairs of an index into `places` and a gene that covers that place."""
        order, spans = np.argsort(places, kind="stable"), self._spans[strand]
        genes, ranks = expand_ranges(*(np.searchsorted(places[order], spans[:, side]) for side in (0, 1)))
        return order[ranks], spans[genes, 2]

    def sites_within(self, site: str, strand: str, firsts: Ints, ends: Ints) -> tuple[Ints, Ints, Ints]:
        """For each annotated site in each range: the range's number, the site's place and its gene."""
        keys = self._sites[site, strand]
        owners, found = expand_ranges(*(np.searchsorted(keys, self._key(edge, 0)) for edge in (firsts, ends)))
        places, genes = np.divmod(keys[found], len(self.names))
        return owners, places, genes

    def donors_of(self, site: str, strand: str, places: Ints, genes: Ints) -> Ints:
        """For annotated sites, the place of the donor of an intron that uses each."""
        return self._donors[site, strand][np.searchsorted(self._sites[site, strand], self._key(places, genes))]

    def is_site(self, site: str, strand: str, places: Ints, genes: Ints) -> Bools:
        keys, wanted = self._sites[site, strand], self._key(places, genes)
        return np.searchsorted(keys, wanted, "right") > np.searchsorted(keys, wanted)
