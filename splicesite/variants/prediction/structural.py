"""Rows for structural variants whose bases are not known, and for transcripts that are inverted whole."""

from collections.abc import Callable

import numpy as np

from splicesite.features.alphabet import encode, reverse_complement
from splicesite.formats.spans import Spans
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.normalising import ValidAlleles, normalise_edits
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.alleles.symbolic import UnspeltAlleles
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.rows import prediction_rows
from splicesite.variants.prediction.verdicts import CALLS, MECHANISMS

# It has no GT and no AG on either strand, even if its ends are joined.
_FILLER = "ATCCGGCATGGATTCGCAATGCCGATCGGCATTGGATCCATGCGA"
# Four insertions stand in for one of unknown bases. Each begins and ends with another base.
_STAND_INS = Spans.of([encode((2 * _FILLER)[_FILLER.index(base) :][: len(_FILLER) + 1]).tobytes() for base in "ACGT"])
# An insertion further from a junction than this leaves the site's own bases together.
_SITE_REACH = 20
_LOSSES = [MECHANISMS.index("donor_loss"), MECHANISMS.index("acceptor_loss")]
# What depends on the inserted bases, or their number, is left out of a verdict.
_VERDICT = ("probability", "call", "mechanism", "outcome", "status", "region", "evidence", "likelihood_ratio")
_NOTES = {
    "insertion": "The inserted bases are not given, so there is no verdict.",
    "broken": "The inserted bases are not given. Each stand-in for them breaks the site, and the mildest is shown.",
    "copy": "The record doesn't say where the copy lies, so there is no verdict.",
    "span": "The allele can't be spelt out in bases, so there is no verdict.",
    "inverted": "The whole transcript is inverted, which leaves its exons and introns as they were.",
}

# The rows of some alleles, each in the one transcript that is given for it.
Judge = Callable[[ValidAlleles, Ints], Ints]


class StructuralVariants:
    def __init__(self, reference: Reference, transcripts: Ints, judge: Judge) -> None:
        assert reference.transcripts is not None
        self._reference, self._table, self._judge = reference, reference.transcripts, judge
        self._transcripts, self._spans = transcripts, self._table.spans(transcripts)

    def unspelt_rows(self, alleles: CheckedAlleles, texts: list[str]) -> Ints:
        """One for each chosen transcript that such an allele lies in. Their notes are added to `texts`."""
        unspelt = alleles.unspelt
        ranks, found = self._spans.overlapping(
            in_lanes(unspelt.contig, unspelt.start), in_lanes(unspelt.contig, unspelt.end)
        )
        if not len(ranks):
            return prediction_rows(ranks)
        paired, transcripts = unspelt.take(ranks), self._transcripts[found]
        exons, distances = self._nearest_exons(paired, transcripts)
        status, notes = alleles.status[paired.number], _added_notes(texts)
        rows = prediction_rows(
            paired.number,
            gene=self._table.gene[transcripts],
            transcript=transcripts,
            exon=exons,
            distance=distances,
            status=status,
            note=np.select(
                [paired.is_insertion, status == STATUS["unplaced_copy"]],
                [notes["insertion"], notes["copy"]],
                notes["span"],
            ),
        )
        near = np.flatnonzero(paired.is_insertion & paired.is_exact & (np.abs(distances) <= _SITE_REACH))
        for pair, verdict in self._verdicts(paired.take(near), transcripts[near]).items():
            for field in _VERDICT:
                rows[field][near[pair]] = verdict[field]
            rows["note"][near[pair]] = notes["broken"]
        return rows

    def _nearest_exons(self, alleles: UnspeltAlleles, transcripts: Ints) -> tuple[Ints, Ints]:
        """Each one's number and distance, as `VariantContext.nearest_exons` has them for an allele with bases."""
        exons, is_minus = self._reference.strand_exons, self._table.is_minus[transcripts]
        first, last = np.where(is_minus, [-alleles.end, -alleles.start], [alleles.start, alleles.end])
        before = exons.at_or_before(transcripts, first)
        rivals = np.array([before, np.minimum(before + 1, exons.last[transcripts])])
        into_intron = np.maximum(exons.starts[rivals] - last, first - exons.ends[rivals]) + 1
        into_exon = np.minimum(first - exons.starts[rivals], exons.ends[rivals] - last) + 1
        distances = np.where(into_intron > 0, into_intron, np.where(into_exon > 0, -into_exon, 0))
        nearer = np.maximum(distances, 0).argmin(axis=0), np.arange(len(transcripts))
        return rivals[nearer] - exons.first[transcripts] + 1, distances[nearer]

    def _verdicts(self, insertions: UnspeltAlleles, transcripts: Ints) -> dict[int, np.void]:
        """By rank, for those that break a site with every stand-in: the row with the lowest probability."""
        if not len(transcripts):
            return {}
        ranks, kinds = np.divmod(np.arange(4 * len(transcripts)), 4)
        contig, start = insertions.contig[ranks], insertions.start[ranks]
        stand_ins = normalise_edits(self._reference, contig, start, start, _STAND_INS.take(kinds), FLANK)
        # One that can slide is as much an insertion at another place. At least two of the four can't.
        stand_ins = stand_ins.take(stand_ins.slide == 0)
        rows = self._judge(stand_ins, transcripts[ranks[stand_ins.number]])
        is_lost = (rows["status"] == OK) & (rows["call"] == CALLS.index("likely")) & np.isin(rows["mechanism"], _LOSSES)
        spared = set(ranks[rows["allele"][~is_lost]].tolist())
        falling = rows[np.argsort(-rows["probability"], kind="stable")]
        return {rank: row for row in falling if (rank := int(ranks[row["allele"]])) not in spared}

    def without_inverted(self, rows: Ints, alleles: ValidAlleles, texts: list[str]) -> Ints:
        """A transcript that lies inside an inversion has lost no site, and gets no verdict."""
        ranks, transcripts = np.searchsorted(alleles.number, rows["allele"]), rows["transcript"]
        start, end = alleles.start[ranks], alleles.end[ranks]
        covers = (start <= self._table.start[transcripts]) & (self._table.end[transcripts] <= end)
        for at in np.flatnonzero(covers & (alleles.alt.lengths[ranks] == end - start)).tolist():
            ref, alt = (
                np.frombuffer(bases.take(ranks[[at]]).listed()[0], np.uint8) for bases in (alleles.ref, alleles.alt)
            )
            if np.array_equal(reverse_complement(ref), alt):
                kept = {field: rows[field][at] for field in ("gene", "transcript", "exon", "distance")}
                note, status = _added_notes(texts)["inverted"], STATUS["transcript_inverted"]
                rows[at] = prediction_rows(rows["allele"][[at]], **kept, status=status, note=note)[0]
        return rows


def _added_notes(texts: list[str]) -> dict[str, int]:
    """Each note's place among the texts."""
    texts += _NOTES.values()
    return {name: place for place, name in enumerate(_NOTES, len(texts) - len(_NOTES))}
