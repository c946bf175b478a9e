"""One way to splice a transcript, and many of them as arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.prediction.verdicts import OUTCOMES

OUTCOME_TERMS = (
    "skipping: the site is an acceptor",
    "skipping: exon's length, doublings",
    "skipping: signal of the exon's other site",
    "retention: constant",
    "retention: intron's length, doublings",
    "cryptic site: constant",
    "cryptic site: signal",
    "cryptic site: context",
    "cryptic site: begins with GC",
    "cryptic site: distance, doublings",
    "cryptic site: distance, hundreds of bases",
    "cryptic site: in the intron",
    "cryptic site: distance into the intron, doublings",
    "cryptic site: distance into the intron, hundreds of bases",
    "cryptic site: intron would be under 100 bases, doublings",
    "cryptic site: rise in its signal, damped",
    "cryptic site: its own share as a rival",
    "cryptic site: exon would be under 50 bases, doublings",
    "cryptic site: exon would be over 200 bases, doublings",
    "cryptic site: motifs that the exon would gain",
    "cryptic site: another transcript uses it",
    "cryptic donor: within 6 bases",
    "cryptic acceptor: signal",
    "cryptic acceptor: distance, doublings",
    "cryptic acceptor: in the intron",
    "RNA-seq: share of the reads, doublings up to 1%",
    "RNA-seq: share of the reads, doublings beyond 10%",
)
NO_PLACE = np.iinfo(np.int64).min


class Outcome(NamedTuple):
    """`exon` is a row of the context's exons: the one that changes, or the one before a pseudoexon or a kept intron.

    `start` and `end` are the places, with the allele, of the new acceptor and donor, where there is one.
    """

    kind: str
    exon: int = -1
    start: int | None = None
    end: int | None = None


NORMAL = Outcome("normal")


class OutcomeCandidates(NamedTuple):
    """One row an outcome. Those of one `outcome_set` divide its `share` of their pair's probability among them."""

    outcome_set: Ints
    share: Floats
    # As in `Outcome`, with a kind as its place in OUTCOMES, and NO_PLACE for None.
    kind: Ints
    exon: Ints
    start: Ints
    end: Ints
    # Rows × OUTCOME_TERMS.
    terms: Floats

    @classmethod
    def of(
        cls, sets: Ints, shares: Floats, kind: str, exons: Ints, terms: Mapping[str, Any], **places: Ints
    ) -> "OutcomeCandidates":
        matrix = np.zeros((len(sets), len(OUTCOME_TERMS)))
        for name, values in terms.items():
            matrix[:, OUTCOME_TERMS.index(name)] = values
        start, end = (places.get(name, np.full(len(sets), NO_PLACE)) for name in ("start", "end"))
        return cls(sets, shares, np.full(len(sets), OUTCOMES.index(kind)), exons, start, end, matrix)

    @classmethod
    def joined(cls, parts: Sequence["OutcomeCandidates"]) -> "OutcomeCandidates":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Ints | Bools) -> "OutcomeCandidates":
        return OutcomeCandidates(*(column[rows] for column in self))
