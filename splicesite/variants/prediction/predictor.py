"""The steps from a batch of alleles to its verdicts."""

from collections.abc import Iterable, Iterator

import numpy as np

from splicesite.formats.annotation.transcript_columns import number_texts
from splicesite.formats.spans import Spans, expand_ranges
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Floats, Ints, distinct_order, is_among
from splicesite.variants.alleles.batch import BY_TRANSCRIPT
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles
from splicesite.variants.alleles.neighbours import DEEP_REACH, REACH, Neighbours, find_neighbours
from splicesite.variants.alleles.normalising import normalise_edits
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.judge import Judge
from splicesite.variants.prediction.structural import UnspeltJudge, without_inverted
from splicesite.variants.prediction.verdicts import NEAR_EXON, Predicted, Verdicts


class Predictor:
    """Several threads may use one at once."""

    def __init__(self, judge: Judge, follows_names: bool) -> None:
        """With `follows_names`, an allele that was named on a transcript is judged in that one alone."""
        self.judge, self._follows_names = judge, follows_names
        self._unspelt, self._margin_checker = UnspeltJudge(judge), AlleleChecker(judge.reference, 0, REACH)

    def __call__(self, alleles: CheckedAlleles) -> Predicted:
        return self.completed(alleles, map(self.judge.verdicts, self.assess(alleles)))

    def assess(self, alleles: CheckedAlleles) -> Iterator[Assessment]:
        named = alleles.batch.transcript[alleles.valid.number] if self._follows_names else None
        return self.judge.assess(alleles.valid, named)

    def completed(self, alleles: CheckedAlleles, judged: Iterable[Verdicts]) -> Predicted:
        """From the verdicts on the alleles one by one. Every allele of the batch gets at least one row."""
        verdicts = without_inverted(Verdicts.joined(list(judged)), alleles.valid, self.judge.table)
        _add_doubts(verdicts, alleles, self.judge.reference)
        neighbours = _add_neighbours(verdicts, alleles, self.judge, self._margin_checker)
        parts = [verdicts, self._unspelt(alleles)]
        parts += _in_no_transcript(alleles, np.concatenate([part.allele for part in parts]))
        verdicts = Verdicts.joined(parts)
        return Predicted(alleles, verdicts.take(np.lexsort((verdicts.transcript, verdicts.allele))), neighbours)


def _add_doubts(verdicts: Verdicts, alleles: CheckedAlleles, reference: Reference) -> None:
    """An allele that was named on a transcript has been given its warning already."""
    named = np.where(alleles.batch.placed_by == BY_TRANSCRIPT, alleles.batch.transcript, -1)
    rows = np.flatnonzero(verdicts.transcript != named[verdicts.allele])
    for row in rows[reference.doubts.among(verdicts.transcript[rows])].tolist():
        verdicts.add_note(row, reference.doubts.about(int(verdicts.transcript[row])))


def _add_neighbours(verdicts: Verdicts, alleles: CheckedAlleles, judge: Judge, checker: AlleleChecker) -> Spans:
    """Each row gets the neighbour with which its allele does most, on the same copy. Returns their names."""
    judged = np.flatnonzero(verdicts.status == OK)
    numbers, reaches = verdicts.allele[judged], np.where(verdicts.distance[judged] <= NEAR_EXON, REACH, DEEP_REACH)
    furthest = np.zeros(len(alleles.status), np.int64)
    np.maximum.at(furthest, numbers, reaches)
    found = find_neighbours(alleles, np.flatnonzero(furthest), furthest[furthest > 0], checker)
    ranks, pairs = expand_ranges(found.allele.searchsorted(numbers), found.allele.searchsorted(numbers, "right"))
    is_close = found.gap[pairs] < reaches[ranks]
    owners, pairs = judged[ranks[is_close]], pairs[is_close]

    together = _probabilities_together(found, pairs, verdicts.transcript[owners], judge)
    order = np.lexsort((-together, owners))  # NaN sorts last, and the nearest wins a tie
    best = order[(np.diff(owners[order], prepend=-1) > 0) & ~np.isnan(together[order])]
    verdicts.nearby[owners[best]], verdicts.probability_together[owners[best]] = pairs[best], together[best]
    return found.name


def _probabilities_together(found: Neighbours, pairs: Ints, transcripts: Ints, judge: Judge) -> Floats:
    """NaN where there is no verdict. Two alleles are each other's neighbours, and are judged together just once."""
    alts, _ = number_texts(found.alt.take(pairs).listed())
    order, is_first = distinct_order(transcripts, found.start[pairs], found.end[pairs], alts)
    distinct, transcripts = pairs[order[is_first]], transcripts[order[is_first]]
    changes = found.contig[distinct], found.start[distinct], found.end[distinct], found.alt.take(distinct)
    joined, probabilities = normalise_edits(judge.reference, *changes, FLANK), np.full(len(distinct), np.nan)
    for tried in judge.assess(joined, transcripts[joined.number]):
        probabilities[tried.pairs.allele] = np.where(tried.statuses == OK, tried.probabilities, np.nan)
    together = np.empty(len(pairs))
    together[order] = probabilities[np.cumsum(is_first) - 1]
    return together


def _in_no_transcript(alleles: CheckedAlleles, told: Ints) -> list[Verdicts]:
    """For each allele that is not among those `told`: a row for each gene that it lies in, or else just one."""
    is_told, (owners, genes) = is_among(told, len(alleles.status)), alleles.in_genes
    in_genes = Verdicts.blank(owners[~is_told[owners]])
    in_genes.gene = genes[~is_told[owners]]
    elsewhere = Verdicts.blank(np.flatnonzero(~is_told & ~is_among(owners, len(is_told))))
    for verdicts, if_valid in ((in_genes, "outside_transcript"), (elsewhere, "no_gene")):
        verdicts.status = np.where(alleles.is_valid[verdicts.allele], STATUS[if_valid], alleles.status[verdicts.allele])
    return [in_genes, elsewhere]
