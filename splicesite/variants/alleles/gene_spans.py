"""Which genes an allele lies in, whether or not it touches a site."""

import numpy as np

from splicesite.formats.spans import expand_ranges
from splicesite.reference.coordinates import Coordinates
from splicesite.reference.reference import Genes
from splicesite.support.arrays import Ints


class GeneSpans:
    """The genes of both strands. A gene is known by the first number that its name has in `names`."""

    def __init__(self, everything: dict[tuple[str, str], Genes], coordinates: Coordinates, names: list[str]) -> None:
        numbers: dict[str, int] = {}
        # (genes,): for each number in `names`, the first with the same name.
        self.first_of_name = np.array([numbers.setdefault(name, own) for own, name in enumerate(names)], np.int64)
        genes = np.array([numbers[name] for own in everything.values() for name in own.names], np.int64)
        contigs = np.repeat(
            [coordinates.numbers[contig] for contig, _ in everything], [len(own.names) for own in everything.values()]
        )
        spans = np.concatenate([own.spans for own in everything.values()])
        spans = np.minimum(spans, coordinates.lengths[contigs, None]) + coordinates.offsets[contigs, None]
        order = np.argsort(spans[:, 0], kind="stable")
        self._starts, self._ends, self._genes = spans[order, 0], spans[order, 1], genes[order]

    def overlapping(self, firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Pairs of a range's number and a gene that it overlaps. An empty range must have the gene on both sides."""
        # Either the gene begins before the range, and holds the range's first place…
        order = np.argsort(firsts, kind="stable")
        ordered = firsts[order]
        holding, ranks = expand_ranges(
            np.searchsorted(ordered, self._starts, "right"), np.searchsorted(ordered, self._ends)
        )
        # …or it begins within the range.
        ranges, within = expand_ranges(np.searchsorted(self._starts, firsts), np.searchsorted(self._starts, ends))
        return np.concatenate([order[ranks], ranges]), self._genes[np.concatenate([holding, within])]
