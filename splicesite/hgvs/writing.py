"""The HGVS description of one allele, whatever its spelling.

The 3′ rule is applied to the contig's bases, introns included. So a deletion or duplication may slide from an exon
into the intron beside it, but never jumps to a like base of the next exon, which is the exception that HGVS makes.
"""

from collections.abc import Callable
from itertools import pairwise

from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.edits import ContigStrand, Edit, indel_name, other_strand, span_name
from splicesite.hgvs.numbering import Numbering
from splicesite.reference.genes.differences import as_spliced
from splicesite.reference.reference import Reference

# A longer insertion is given by its length alone.
MOST_BASES_SHOWN = 100
# Changes with this many unchanged bases between them are named apart, as [a;b]. Fewer may be alike by chance.
SEPARATION = 12
_MOST_PARTS = 10
_MOST_PROBES = 64


def hgvs_name(reference: Reference, transcript: Transcript, start: int, end: int, alt: str) -> str:
    """The c. or n. description of putting `alt` for the contig's bases from `start` to `end`, on its plus strand."""
    numbering, edit = Numbering(as_spliced(transcript, reference.min_intron)), Edit(start, end, alt.upper())
    is_minus = transcript.strand == "-"

    def label(place: int) -> str:
        return str(numbering.position(-1 - place if is_minus else place))

    strand = ContigStrand(reference, transcript.contig, is_minus)
    edit = edit.mirrored() if is_minus else edit
    return f"{numbering.kind}.{_at_difference(strand, edit, numbering, label) or _allele(strand, edit, label)}"


def genomic_name(reference: Reference, contig: str, start: int, end: int, alt: str) -> str:
    """The g. description of the same."""
    return "g." + _allele(ContigStrand(reference, contig), Edit(start, end, alt.upper()), lambda place: str(place + 1))


def _at_difference(strand: ContigStrand, edit: Edit, numbering: Numbering, label: Callable[[int], str]) -> str | None:
    """A change that ends where the transcript and the genome differ is named by what it makes of the transcript."""
    if not numbering.differences:
        return None
    start, end, new = edit = strand.shifted(edit)
    for first, last, n_bases in numbering.differences:
        if not n_bases and edit == strand.shifted(Edit(first, last, "")):
            return "="
        if first <= start < last or first < end <= last or first <= start == end <= last:
            new = strand.read(min(first, start), start) + new + strand.read(end, max(last, end))
            shown = _shown(new)
            after = numbering.exonic_before(last)
            low = label(start) if start < first else str(numbering.position_of_index(after - n_bases))
            high = label(end - 1) if end > last else str(numbering.position_of_index(after - 1))
            if first <= start and end <= last and not n_bases:
                return f"{high}_{low}ins{shown}"
            return (low if low == high else f"{low}_{high}") + (f"delins{shown}" if new else "del")
        if start == end and first <= start - len(new) < last:  # no dup can start at a base that has no position
            return indel_name(edit, "", _shown(new), label)
    return None


def _allele(strand: ContigStrand, edit: Edit, label: Callable[[int], str]) -> str:
    whole = strand.shifted(edit)
    if whole.start == whole.end and not whole.bases:
        return "="
    parts = _parts(strand, whole)
    if len(parts) > 1:
        parts = [strand.shifted(part) for part in parts]
        # A duplication is named by the bases before it, which must be clear of the change before.
        if all(first.end + len(second.bases) < second.start for first, second in pairwise(parts)):
            return "[" + ";".join(_change(strand, part, label) for part in parts) + "]"
    return _change(strand, whole, label)


def _parts(strand: ContigStrand, whole: Edit) -> list[Edit]:
    """A trimmed replacement, cut wherever it keeps a stretch of bases; or itself, if that gives too many parts."""
    parts, waiting = [], [whole]
    while waiting:
        edit = waiting.pop()
        halves = _halves(strand, edit)
        if halves:
            waiting += [strand.trimmed(half) for half in reversed(halves)]
        elif edit.start < edit.end or edit.bases:
            parts.append(edit)
        if len(parts) + len(waiting) > _MOST_PARTS:
            return [whole]
    return parts


def _halves(strand: ContigStrand, edit: Edit) -> tuple[Edit, Edit] | None:
    """What comes before and after a stretch that the old and the new bases both hold just once."""
    new = edit.bases
    if min(edit.end - edit.start, len(new)) < SEPARATION:
        return None
    old = strand.read(edit.start, edit.end)
    if new == other_strand(old):
        return None
    for at in range(0, len(old) - SEPARATION + 1, len(old) // _MOST_PROBES + 1):
        kept = old[at : at + SEPARATION]
        found = new.find(kept)
        if found >= 0 and found == new.rfind(kept) and old.find(kept) == old.rfind(kept):
            cut = edit.start + at
            return Edit(edit.start, cut, new[:found]), Edit(cut, edit.end, new[found:])
    return None


def _change(strand: ContigStrand, edit: Edit, label: Callable[[int], str]) -> str:
    start, end, new = edit
    old = strand.read(start, end) if new else ""
    if len(old) == len(new) == 1:
        return f"{label(start)}{old}>{new}"
    if old and new == other_strand(old):
        return f"{span_name(start, end, label)}inv"
    preceding = "" if "N" in new else strand.read(start - len(new), start)
    return indel_name(edit, preceding, _shown(new), label)


def _shown(bases: str) -> str:
    return bases if len(bases) <= MOST_BASES_SHOWN else f"N[{len(bases)}]"
