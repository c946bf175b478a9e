"""An annotation's genes and sites as sorted arrays, for joining with many variants at once."""

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.features.window import CORES
from splicesite.formats.spans import expand_ranges
from splicesite.genes.coordinates import Coordinates
from splicesite.genes.reference import Genes
from splicesite.support.arrays import Bools, Ints


class GeneIndex:
    """Genes are numbered across the genome, and places are those of `Coordinates`."""

    def __init__(self, everything: dict[tuple[str, str], Genes], coordinates: Coordinates) -> None:
        self.names: list[str] = []
        spans: dict[str, list[Ints]] = {strand: [np.empty((0, 3), np.int64)] for strand in STRANDS}
        sites = {(site, strand): [np.empty((0, 2), np.int64)] for site in CORES for strand in STRANDS}
        for (contig, strand), genes in everything.items():
            offset, length = (
                values[coordinates.numbers[contig]] for values in (coordinates.offsets, coordinates.lengths)
            )
            numbers = len(self.names) + np.arange(len(genes.names))
            self.names += genes.names
            spans[strand].append(np.column_stack([offset + np.minimum(genes.spans, length), numbers]))
            for site in CORES:
                cores = genes.cores(site, strand)
                sites[site, strand].append(
                    np.column_stack([offset + cores, numbers[genes.introns[:, 2]]])[cores < length]
                )
        self._spans = {strand: np.concatenate(parts) for strand, parts in spans.items()}
        self._edges = {strand: (np.sort(own[:, 0]), np.sort(own[:, 1])) for strand, own in self._spans.items()}
        self._sites = {key: np.unique(self._key(*np.concatenate(parts).T)) for key, parts in sites.items()}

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

    def is_site(self, site: str, strand: str, places: Ints, genes: Ints) -> Bools:
        keys, wanted = self._sites[site, strand], self._key(places, genes)
        return np.searchsorted(keys, wanted, "right") > np.searchsorted(keys, wanted)
