"""The mRNA that an outcome makes, and the different mRNAs that a pair's outcomes make."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from splicesite.formats.annotation.transcript import Difference
from splicesite.reference.genes.differences import with_differences
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.variant_context import SHORTEST_INTRON, VariantContext
from splicesite.variants.prediction.mrna import NORMAL, AllelePlace, Mrna, Outcome, Spliced
from splicesite.variants.prediction.outcomes.ranking import LEAST_SHARE
from splicesite.variants.prediction.product import AlteredProduct


class _ExonRow(NamedTuple):
    """`start` and `end` are places of the allele's window, and `following` is the row of the next exon that is left."""

    row: int
    number: int
    start: int
    end: int
    following: int
    is_changed: bool
    is_joined: bool
    acceptor_is_deleted: bool
    donor_is_deleted: bool
    acceptor_is_lost: bool
    donor_is_lost: bool


class Splicer:
    """Builds the mRNAs of one pair. Its exons are read out of the context's arrays once, for all its outcomes."""

    def __init__(self, mrna: Mrna, context: VariantContext, pair: int) -> None:
        self.mrna, self._context, self._pair, windows = mrna, context, pair, context.windows
        first, end = context.exon_rows[pair : pair + 2].tolist()
        self._exons = list(map(_ExonRow._make, context.exon_table[first:end].tolist()))
        alt_end = int(windows.alt_end[pair])
        growth = alt_end - int(windows.ref_end[pair])
        self._allele = AllelePlace(int(windows.origin[pair]), int(windows.prefix_end[pair]), alt_end, growth)
        self._window = windows.codes[windows.alt_at[pair] :][: alt_end + FLANK].tobytes()

    def __call__(self, outcome: Outcome) -> Spliced:
        mrna, exons, is_normal = self.mrna, self._exons, outcome == NORMAL
        pieces: list[tuple[int, int]] = []
        parts: list[bytes] = []
        # The exons that run on into the next, and those that they run into.
        kept = outcome.exon if outcome.kind == "intron_retained" else None
        unspliced = {exon.row: exon.following for exon in exons if exon.is_joined or exon.row == kept}
        skipped = self._skipped_numbers(outcome)
        for exon in exons:
            kind = outcome.kind if exon.row == outcome.exon else None
            new_start = outcome.start if kind == "cryptic_acceptor" else None
            new_end = outcome.end if kind == "cryptic_donor" else None
            if exon.row in unspliced:
                new_end = max(int(self._context.alt_exons[0][exon.following]), exon.start)
            if exon.row in unspliced.values():
                new_start = exon.start
            # A broken core may still work now and then, but no altered outcome counts on that.
            lacks_acceptor = exon.acceptor_is_deleted if is_normal else exon.acceptor_is_lost
            lacks_donor = exon.donor_is_deleted if is_normal else exon.donor_is_lost
            is_skipped = (
                exon.number in skipped or (lacks_acceptor and new_start is None) or (lacks_donor and new_end is None)
            )
            piece = exon.start if new_start is None else new_start, exon.end if new_end is None else new_end
            if not is_skipped and piece[0] < piece[1]:
                is_as_ever = piece == (exon.start, exon.end) and not exon.is_changed
                pieces.append(piece)
                parts.append(self._usual_bases(exon.number) if is_as_ever else self._with_allele(*piece))
            if kind == "pseudoexon":
                assert outcome.start is not None and outcome.end is not None
                pieces.append((outcome.start, outcome.end))
                parts.append(self._with_allele(outcome.start, outcome.end))
        first_exon, last_exon = exons[0].number, exons[-1].number
        # Skipping may reach past the nearby exons, and the exon that it then joins is a piece too.
        if outcome.n_before and first_exon in skipped:
            first_exon = skipped[0] - 1
            pieces.insert(0, self._far_exon(first_exon, growth=0))
            parts.insert(0, self._usual_bases(first_exon))
        if outcome.n_after and last_exon in skipped:
            last_exon = skipped[-1] + 1
            pieces.append(self._far_exon(last_exon, self._allele.growth))
            parts.append(self._usual_bases(last_exon))
        first, end = mrna.offsets[first_exon], mrna.offsets[last_exon + 1]
        bases = b"".join([mrna.bases[:first], *parts, mrna.bases[end:]])
        indexes = list(accumulate(map(len, parts), initial=first))
        return Spliced(bases, pieces, indexes, self._allele, self._context.lost_ends.get(self._pair))

    def _skipped_numbers(self, outcome: Outcome) -> range:
        if outcome.kind != "exon_skipped":
            return range(0)
        number = self._exons[outcome.exon - self._exons[0].row].number
        return range(number - outcome.n_before, number + outcome.n_after + 1)

    def _usual_bases(self, number: int) -> bytes:
        return self.mrna.bases[self.mrna.offsets[number] : self.mrna.offsets[number + 1]]

    def _far_exon(self, number: int, growth: int) -> tuple[int, int]:
        start, end = self.mrna.numbering.exons[number]
        return start - self._allele.origin + growth, end - self._allele.origin + growth

    def _with_allele(self, start: int, end: int) -> bytes:
        """The bases between two places of the allele's window, either of which may lie outside it."""
        mrna, (origin, _, _, growth), length = self.mrna, self._allele, len(self._window)
        bases = self._window[max(start, 0) : max(end, 0)]
        if start < 0:
            bases = mrna.fetch(origin + start, origin + min(end, 0)).tobytes() + bases
        if end > length:
            bases += mrna.fetch(origin + max(start, length) - growth, origin + end - growth).tobytes()
        if not mrna.numbering.differences:
            return bases
        return with_differences(bases, start, _differences(mrna, self._context, self._pair))


def altered_products(splicer: Splicer, ranked: list[tuple[Outcome, float]]) -> list[AlteredProduct]:
    """The likeliest first. Outcomes that make one mRNA are one product, and the likeliest stands for them all."""
    by_bases: dict[bytes, AlteredProduct] = {}
    for outcome, share in ranked:
        spliced = splicer(outcome)
        by_bases.setdefault(spliced.bases, AlteredProduct(outcome, 0.0, splicer.mrna, spliced)).share += share
    first, *others = sorted(by_bases.values(), key=lambda altered: -altered.share)
    return [first, *(altered for altered in others if altered.share >= LEAST_SHARE)]


def _differences(mrna: Mrna, context: VariantContext, pair: int) -> Iterator[Difference]:
    """Those between the transcript and the genome that the allele leaves, as places of its window."""
    windows = context.windows
    for first, last, n_bases in mrna.numbering.differences:
        origin, growth = int(windows.origin[pair]), int(windows.growth[pair])
        start, end = first - origin, last - origin
        if growth == n_bases - (end - start) and start >= FLANK and end <= windows.ref_end[pair] and growth:
            continue  # the allele gives the genome the transcript's length
        stays, moves = end <= windows.prefix_end[pair] or not growth, start >= windows.suffix_start[pair]
        if stays:
            yield Difference(start, end, n_bases)
        # A long duplication holds the difference twice.
        if moves and (not stays or growth >= SHORTEST_INTRON):
            yield Difference(start + growth, end + growth, n_bases)
