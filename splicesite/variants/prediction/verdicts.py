"""What a prediction says: its words, what a probability is worth as evidence, and a batch of verdicts as arrays.

Arrays hold a word as its place in its list. docs/reference/variant-predictions.md gives the meanings.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from splicesite.formats.pieces import repeated, replaced
from splicesite.formats.spans import Spans
from splicesite.support.arrays import Bools, Floats, Ints, Objects
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import OK
from splicesite.variants.prediction.product import AlteredProduct, listed, rounded_parts

CALLS = ("unlikely", "uncertain", "likely")
UNLIKELY, UNCERTAIN, LIKELY = range(len(CALLS))
# The least probability of each call, in every region.
CUTOFFS = {"uncertain": 0.1, "likely": 0.5}
MECHANISMS = (
    "none",
    "donor_loss",
    "acceptor_loss",
    "donor_gain",
    "acceptor_gain",
    "branch_point",
    "exonic_motif",
    "pseudoexon",
)
OUTCOMES = ("normal", "exon_skipped", "cryptic_donor", "cryptic_acceptor", "pseudoexon", "intron_retained")
FRAMES = ("in_frame", "frameshift", "stop_gained")
REGIONS = ("core", "donor", "acceptor", "exon", "intron", "deep")
CORE, DONOR, ACCEPTOR, EXON, INTRON, DEEP = range(len(REGIONS))
# A variant further than this from every exon is deep in its intron.
NEAR_EXON = 50
# Every output names this. It rises whenever a probability or a strength can change.
MODEL_VERSION = "3"
NO_NUMBER = np.iinfo(np.int64).min
# From the most against to the most for, with the likelihood ratio that each claims.
CLAIMS = {
    "moderate_against": 1 / 4.33,
    "supporting_against": 1 / 2.08,
    "none": 1.0,
    "supporting": 2.08,
    "moderate": 4.33,
    "strong": 18.7,
}
STRENGTHS = tuple(CLAIMS)
# Evidence is graded apart for these two kinds of variant, since far fewer deep ones alter splicing.
NEAR_EXONS, DEEP_IN_INTRONS = "near exons", "deep in introns"


class Band(NamedTuple):
    """The probabilities from `least` up to the next band's. `ratio` is the cautious estimate for them."""

    least: float
    strength: str
    ratio: float


class Graded(NamedTuple):
    """One entry a variant. A strength is its place in STRENGTHS, and a call its place in CALLS."""

    strength: Ints
    ratio: Floats
    call: Ints


def grade(bands: Mapping[str, Sequence[Band]], regions: Ints, probabilities: Floats) -> Graded:
    """`bands` has those near exons and those deep in introns, rising. In the core there is no strength."""
    strengths, ratios = np.full(len(regions), -1), np.full(len(regions), np.nan)
    for among, rows in ((NEAR_EXONS, (regions != CORE) & (regions != DEEP)), (DEEP_IN_INTRONS, regions == DEEP)):
        found = np.searchsorted([band.least for band in bands[among]], probabilities[rows], "right") - 1
        strengths[rows] = np.array([STRENGTHS.index(band.strength) for band in bands[among]])[found]
        ratios[rows] = np.array([band.ratio for band in bands[among]])[found]
    return Graded(strengths, ratios, np.searchsorted(list(CUTOFFS.values()), probabilities, "right"))


@dataclass
class Verdicts:
    """One row for each allele and transcript. What doesn't apply is −1, NO_NUMBER or NaN, as in `blank`."""

    # The allele's number in its batch, the gene's in the table's `gene_names`, and the transcript's row in the table.
    allele: Ints
    gene: Ints
    transcript: Ints
    # The nearest exon's number from 1, and the distance to it.
    exon: Ints
    distance: Ints
    region: Ints
    status: Ints
    probability: Floats
    call: Ints
    evidence: Ints
    likelihood_ratio: Floats
    mechanism: Ints
    # Of the likeliest altered product or, if the call is unlikely, of splicing as usual.
    outcome: Ints
    length_change: Ints
    frame: Ints
    # A list of `AlteredProduct`s, the likeliest first, or None.
    altered: Objects
    # The neighbour's place in `Predicted.neighbours`.
    nearby: Ints
    probability_together: Floats
    # Sentences, or "".
    note: Objects

    @classmethod
    def blank(cls, alleles: Ints) -> "Verdicts":
        count = len(alleles)
        return cls(
            allele=alleles,
            gene=np.full(count, -1),
            transcript=np.full(count, -1),
            exon=np.full(count, NO_NUMBER),
            distance=np.full(count, NO_NUMBER),
            region=np.full(count, -1),
            status=np.full(count, OK),
            probability=np.full(count, np.nan),
            call=np.full(count, -1),
            evidence=np.full(count, -1),
            likelihood_ratio=np.full(count, np.nan),
            mechanism=np.full(count, -1),
            outcome=np.full(count, -1),
            length_change=np.full(count, NO_NUMBER),
            frame=np.full(count, -1),
            altered=np.full(count, None, object),
            nearby=np.full(count, -1),
            probability_together=np.full(count, np.nan),
            note=np.full(count, "", object),
        )

    @classmethod
    def joined(cls, parts: Sequence["Verdicts"]) -> "Verdicts":
        parts = parts or [cls.blank(np.empty(0, np.int64))]
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})

    def __len__(self) -> int:
        return len(self.allele)

    def take(self, rows: Ints | Bools) -> "Verdicts":
        return Verdicts(**{name: column[rows] for name, column in vars(self).items()})

    def add_note(self, row: int, note: str) -> None:
        self.note[row] = f"{self.note[row]} {note}".lstrip()


class Products:
    """What the altered products of some verdicts make. Names take time, so each column is worked out when asked for."""

    def __init__(self, verdicts: Verdicts) -> None:
        self._count = len(verdicts)
        self._rows = np.flatnonzero((verdicts.call > UNLIKELY) & verdicts.altered.astype(bool))
        self._altered: list[list[AlteredProduct]] = verdicts.altered[self._rows].tolist()
        self._probabilities: list[float] = verdicts.probability[self._rows].tolist()

    def decay(self) -> Ints:
        """1, 0, or −1 if it is not known."""
        flags = np.full(self._count, -1)
        flags[self._rows] = [-1 if first.product.decay is None else first.product.decay for first, *_ in self._altered]
        return flags

    def protein_lost(self) -> Floats:
        lost = (first.product.protein_lost for first, *_ in self._altered)
        return self._decimals([np.nan if share is None else round(share, 4) for share in lost])

    def probability_decay(self) -> Floats:
        return self._decimals(list(map(_probability_of_decay, self._altered, self._probabilities)))

    def outcomes(self) -> Spans:
        return self._texts(list(map(_outcomes_text, self._altered, self._probabilities)))

    def hgvs_r(self) -> Spans:
        return self._texts([first.product.hgvs_r for first, *_ in self._altered])

    def hgvs_p(self) -> Spans:
        return self._texts([first.product.hgvs_p or "" for first, *_ in self._altered])

    def _decimals(self, values: list[float]) -> Floats:
        column = np.full(self._count, np.nan)
        column[self._rows] = values
        return column

    def _texts(self, texts: list[str]) -> Spans:
        return replaced(repeated(b"", self._count), self._rows, Spans.of_texts(texts))


def _probability_of_decay(products: list[AlteredProduct], probability: float) -> float:
    """NaN if the transcript codes for nothing."""
    if all(altered.product.decay is None for altered in products):
        return np.nan
    return round(probability * sum(altered.share for altered in products if altered.product.decay), 4)


def _outcomes_text(products: list[AlteredProduct], probability: float) -> str:
    shown = listed(products)
    return "&".join(
        f"{altered.outcome.kind}/{altered.product.length_change}/{altered.product.frame or 'NA'}/{part:.2f}"
        for altered, part in zip(shown, rounded_parts(shown, probability, 2), strict=True)
    )


class Predicted(NamedTuple):
    """A batch's verdicts, in order of allele and transcript."""

    alleles: CheckedAlleles
    verdicts: Verdicts
    neighbours: Spans

    def count_calls(self) -> Counter[str]:
        """The alleles whose highest call is each of CALLS."""
        highest = np.full(self.verdicts.allele.max(initial=-1) + 1, -1)
        np.maximum.at(highest, self.verdicts.allele, self.verdicts.call)
        return Counter(dict(zip(CALLS, np.bincount(highest[highest >= 0]).tolist(), strict=False)))
