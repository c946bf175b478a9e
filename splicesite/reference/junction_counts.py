"""The junctions that RNA-seq saw, placed on a genome."""

import logging
from collections.abc import Sequence

import numpy as np

from splicesite.features.alphabet import encode
from splicesite.formats.annotation.transcript_columns import number_texts
from splicesite.formats.files.text import StrPath, open_source
from splicesite.formats.genome.contigs import some_names
from splicesite.formats.junctions import read_junctions
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Floats, Ints, sums_by
from splicesite.support.errors import InputError

log = logging.getLogger(__name__)

_MOST_CHECKED, _LEAST_CHECKED = 200, 10
_INTRON_ENDS = [encode(ends).tobytes() for ends in ("GTAG", "CTAC", "GCAG", "CTGC")]


class JunctionCounts:
    """A strand is twice its contig's number, plus 1 for minus. Places count along it, as in `StrandExons`.

    Files often leave a junction's strand unknown, so each counts on both. Only one has the bases of a site there.
    """

    def __init__(self, contigs: Ints, starts: Ints, ends: Ints, reads: Ints) -> None:
        strands = np.concatenate([2 * contigs, 2 * contigs + 1])
        self._places = {"donor": np.concatenate([starts, -ends]), "acceptor": np.concatenate([ends, -starts])}
        self._reads = np.concatenate([reads, reads])
        self._at = {}
        for site, places in self._places.items():
            self._at[site] = Intervals(in_lanes(strands, places), in_lanes(strands, places) + 1)

    def partners(self, site: str, strands: Ints, places: Ints) -> tuple[Ints, Ints, Ints]:
        """For each junction from a donor or an acceptor: that site's rank, the other end's place, and the reads."""
        keys = in_lanes(strands, places)
        ranks, found = self._at[site].overlapping(keys, keys + 1)
        return ranks, self._places["acceptor" if site == "donor" else "donor"][found], self._reads[found]

    def reads(self, strands: Ints, donors: Ints, acceptors: Ints) -> Floats:
        """Summed over the files."""
        ranks, ends, reads = self.partners("donor", strands, donors)
        return sums_by(ranks, reads * (ends == acceptors[ranks]), len(donors))


def load_junctions(paths: Sequence[StrPath], reference: Reference) -> JunctionCounts | None:
    if not paths:
        return None
    return JunctionCounts(*np.concatenate([_placed(path, reference) for path in paths]).T)


def _placed(path: StrPath, reference: Reference) -> Ints:
    """Rows of a contig's number, a start, an end and the reads."""
    with open_source(path) as source:
        junctions, name = list(read_junctions(source)), source.name
    if not junctions:
        raise InputError("the file has no junctions", name)
    ranks, contigs = number_texts([junction.contig for junction in junctions])
    numbers = reference.coordinates.contig_numbers(contigs)
    if (numbers < 0).all():
        found = f"it has {some_names(contigs)}, and {reference.genome.name} has {some_names(reference.genome.lengths)}"
        raise InputError(f"no contig matches the genome: {found}", name)
    if unknown := [contig for contig, number in zip(contigs, numbers, strict=True) if number < 0]:
        log.warning("%s: passed over the junctions on contigs not in the genome (%s).", name, some_names(unknown))
    rows = np.column_stack([numbers[ranks], [junction[1:] for junction in junctions]])
    rows = rows[rows[:, 0] >= 0]
    _check_assembly(rows[:: -(-len(rows) // _MOST_CHECKED)], reference, name)
    return rows[rows[:, 3] > 0]


def _check_assembly(rows: Ints, reference: Reference, name: str) -> None:
    n_usual = 0
    for number, start, end, _ in rows.tolist():
        ends = (reference.fetch(reference.coordinates.names[number], at, at + 2).tobytes() for at in (start, end - 2))
        n_usual += b"".join(ends) in _INTRON_ENDS
    if 2 * n_usual < len(rows):
        cause = f"only {n_usual} of {len(rows)} junctions checked are GT..AG or GC..AG in {reference.genome.name}"
        if len(rows) >= _LEAST_CHECKED:
            raise InputError(f"{cause}; were the reads aligned to another assembly?", name)
        log.warning("%s: %s.", name, cause)
