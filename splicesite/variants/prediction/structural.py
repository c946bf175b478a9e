"""Rows for structural variants whose bases are not known, and for transcripts that are inverted whole."""

import numpy as np

from splicesite.features.alphabet import encode, reverse_complement
from splicesite.formats.spans import Spans
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import in_lanes
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.normalising import ValidAlleles, normalise_edits
from splicesite.variants.alleles.statuses import STATUS
from splicesite.variants.alleles.symbolic import UnspeltAlleles
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.judge import Judge
from splicesite.variants.prediction.verdicts import LIKELY, MECHANISMS, Verdicts

# It has no GT and no AG on either strand, even if its ends are joined.
_FILLER = "ATCCGGCATGGATTCGCAATGCCGATCGGCATTGGATCCATGCGA"
# Four insertions stand in for one of unknown bases. Each begins and ends with another base.
_STAND_INS = Spans.of([encode((2 * _FILLER)[_FILLER.index(base) :][: len(_FILLER) + 1]).tobytes() for base in "ACGT"])
# An insertion further from a junction than this leaves the site's own bases together.
_SITE_REACH = 20
_LOSSES = [MECHANISMS.index("donor_loss"), MECHANISMS.index("acceptor_loss")]
_NOTES = {
    "insertion": "The inserted bases are not given, so there is no verdict.",
    "broken": "The inserted bases are not given. Each stand-in for them breaks the site, and the mildest is shown.",
    "copy": "The record doesn't say where the copy lies, so there is no verdict.",
    "breakend": "A breakend joins the genome here to another place, so there is no verdict.",
    "span": "The allele can't be spelt out in bases, so there is no verdict.",
    "inverted": "The whole transcript is inverted, which leaves its exons and introns as they were.",
}


class UnspeltJudge:
    """Gives an allele with no bases a row for each chosen transcript that it lies in."""

    def __init__(self, judge: Judge) -> None:
        self._judge, self._reference, self._table = judge, judge.reference, judge.table
        self._spans = judge.table.spans(judge.transcripts)

    def __call__(self, alleles: CheckedAlleles) -> Verdicts:
        unspelt = alleles.unspelt
        ranks, found = self._spans.overlapping(
            in_lanes(unspelt.contig, unspelt.start), in_lanes(unspelt.contig, unspelt.end)
        )
        if not len(ranks):
            return Verdicts.blank(ranks)
        paired, transcripts = unspelt.take(ranks), self._judge.transcripts[found]
        verdicts = Verdicts.blank(paired.number)
        verdicts.gene, verdicts.transcript = self._table.gene[transcripts], transcripts
        verdicts.exon, verdicts.distance = self._nearest_exons(paired, transcripts)
        verdicts.status = alleles.status[paired.number]
        verdicts.note[:] = _NOTES["span"]
        verdicts.note[verdicts.status == STATUS["unplaced_copy"]] = _NOTES["copy"]
        verdicts.note[verdicts.status == STATUS["breakend"]] = _NOTES["breakend"]
        verdicts.note[paired.is_insertion] = _NOTES["insertion"]

        near = np.flatnonzero(paired.is_insertion & paired.is_exact & (np.abs(verdicts.distance) <= _SITE_REACH))
        if len(near):
            mildest = self._mildest_stand_ins(paired.take(near), transcripts[near])
            _copy_verdicts(mildest, verdicts, near[mildest.allele])
        return verdicts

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

    def _mildest_stand_ins(self, insertions: UnspeltAlleles, transcripts: Ints) -> Verdicts:
        """Of each insertion that breaks a site with every stand-in. A row's `allele` is the insertion's rank."""
        ranks, kinds = np.divmod(np.arange(4 * len(transcripts)), 4)
        contig, start = insertions.contig[ranks], insertions.start[ranks]
        stand_ins = normalise_edits(self._reference, contig, start, start, _STAND_INS.take(kinds), FLANK)
        # One that can slide is as much an insertion at another place. At least two of the four can't.
        stand_ins = stand_ins.take(stand_ins.slide == 0)
        assessments = self._judge.assess(stand_ins, transcripts[ranks[stand_ins.number]])
        tried = Verdicts.joined(list(map(self._judge.verdicts, assessments)))
        tried.allele = ranks[tried.allele]
        is_lost = (tried.call == LIKELY) & np.isin(tried.mechanism, _LOSSES)
        tried = tried.take(~np.isin(tried.allele, tried.allele[~is_lost]))
        order = np.lexsort((-tried.probability, tried.allele))
        return tried.take(order[np.diff(tried.allele[order], append=-1) != 0])


def _copy_verdicts(stand_ins: Verdicts, verdicts: Verdicts, rows: Ints) -> None:
    """What depends on the inserted bases, or their number, is left out."""
    verdicts.status[rows], verdicts.region[rows] = stand_ins.status, stand_ins.region
    verdicts.probability[rows], verdicts.call[rows] = stand_ins.probability, stand_ins.call
    verdicts.evidence[rows], verdicts.likelihood_ratio[rows] = stand_ins.evidence, stand_ins.likelihood_ratio
    verdicts.mechanism[rows], verdicts.outcome[rows] = stand_ins.mechanism, stand_ins.outcome
    verdicts.note[rows] = _NOTES["broken"]


def without_inverted(verdicts: Verdicts, alleles: ValidAlleles, table: TranscriptTable) -> Verdicts:
    """A transcript that lies inside an inversion has lost no site, and gets no verdict."""
    ranks = np.searchsorted(alleles.number, verdicts.allele)
    start, end = alleles.start[ranks], alleles.end[ranks]
    covers = (start <= table.start[verdicts.transcript]) & (table.end[verdicts.transcript] <= end)
    is_inverted = covers & (alleles.alt.lengths[ranks] == end - start)
    for row in np.flatnonzero(is_inverted).tolist():
        ref, alt = (np.frombuffer(bases.text(ranks[row]), np.uint8) for bases in (alleles.ref, alleles.alt))
        is_inverted[row] = np.array_equal(reverse_complement(ref), alt)
    if not is_inverted.any():
        return verdicts
    judged, inverted = verdicts.take(is_inverted), Verdicts.blank(verdicts.allele[is_inverted])
    inverted.gene, inverted.transcript = judged.gene, judged.transcript
    inverted.exon, inverted.distance = judged.exon, judged.distance
    inverted.status[:], inverted.note[:] = STATUS["transcript_inverted"], _NOTES["inverted"]
    return Verdicts.joined([verdicts.take(~is_inverted), inverted])
