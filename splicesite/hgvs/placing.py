"""From a variant's name, or its cells in a table, to its place and alleles as a VCF would have them."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from splicesite.formats.genome.contigs import some_names
from splicesite.hgvs.changes import MOST_INSERTED, Change, Position, Unplaced, read_changes
from splicesite.hgvs.edits import ContigStrand, Edit, as_in_vcf, end_of_repeat, other_strand
from splicesite.hgvs.names import HgvsName, WrittenAlleles, plain_text, read_name, read_position, retypings
from splicesite.hgvs.numbering import NoSuchPosition, NotAnExonEdge, Numbering
from splicesite.hgvs.transcript_choice import choose_transcript
from splicesite.reference.assemblies import assembly_named, assembly_of_length
from splicesite.reference.genes.name_index import one_slip_from
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.reference import Reference
from splicesite.support.errors import quote

LONGEST_SPAN = 1_000_000
_LONGEST_TYPED = 100
_MAY_BE_TYPOS = (
    "unreadable_name",
    "unsupported_name",
    "unknown_contig",
    "unknown_transcript",
    "ambiguous_name",
    "exon_mismatch",
)
_OF_ANOTHER_TRANSCRIPT = (
    "ref_mismatch",
    "exon_mismatch",
    "outside_transcript",
    "length_mismatch",
    "no_coding_sequence",
)


class Placed(NamedTuple):
    """`contig` to `alt` are None unless `status` is "ok"; `message` then says why. `pos` counts from 1."""

    name: str
    contig: str | None = None
    pos: int | None = None
    ref: str | None = None
    alt: str | None = None
    # The row of the transcript table that the name spoke of.
    transcript: int | None = None
    status: str = "ok"
    message: str = ""
    warning: str = ""

    @property
    def allele(self) -> tuple[str | None, int | None, str | None, str | None]:
        return self.contig, self.pos, self.ref, self.alt


def place(name: str, reference: Reference, assembly: str | None = None) -> Placed:
    """Any text gets an answer. Only a genome that can't be read raises an error.

    `assembly` is one that is stated beside the name.
    """
    placed = _Placing(name, reference, assembly).answer(None)
    if placed.status not in _MAY_BE_TYPOS or len(name) > _LONGEST_TYPED:
        return placed
    # Only a name that fits the genome is suggested, and none is ever used unasked.
    for cause, names in chain(_counted_introns(name, reference), retypings(name), _near_symbols(placed, reference)):
        fitting = [text for text in names if _Placing(text, reference, assembly).answer(None).status == "ok"]
        if fitting:
            fault = placed.message.rpartition("; ")[0]  # without the general remedy
            meant = " or ".join(quote(text, 60) for text in fitting[:3])
            return placed._replace(message=f"{fault}; {cause}. Perhaps {meant} was meant.")
    return placed


def _counted_introns(name: str, reference: Reference) -> Iterator[tuple[str, list[str]]]:
    """An old name such as GENE IVS9+1G>A, in today's numbering."""
    if not (old := re.fullmatch(r"(.+?)[ :(]+(?:c ?\. ?)?IVS ?([0-9]+) ?([-+])(.+?)\)?", plain_text(name), re.I)):
        return
    with suppress(Unplaced):
        row, _ = choose_transcript(re.findall(r"[^ ():]+", old[1]), reference)
        transcript, intron = reference.transcript(row), int(old[2])
        numbering = Numbering(transcript)
        if 0 < intron < len(numbering.exons):
            edge = numbering.position_of_index(numbering.bases_before[intron] - (old[3] == "+"))
            cause = "here, IVS counts the transcript's introns from 1"
            yield cause, [f"{transcript.id or old[1]}:{numbering.kind}.{edge}{old[3]}{old[4]}"]


def _near_symbols(placed: Placed, reference: Reference) -> Iterator[tuple[str, list[str]]]:
    table, text = reference.transcripts, plain_text(placed.name)
    symbol = re.split("[ (:]", text)[0]
    if placed.status == "unknown_transcript" and table and not table.left_out(symbol):
        near = one_slip_from(symbol, _symbols_of(table))
        yield "a gene has nearly that symbol", [other + text[len(symbol) :] for other in near]


@lru_cache(maxsize=1)
def _symbols_of(table: TranscriptTable) -> dict[str, str]:
    return {symbol.upper(): symbol for symbol in table.gene_names}


def place_alleles(alleles: WrittenAlleles, reference: Reference, assembly: str | None = None) -> Placed:
    """The same for a table's cells. An insertion with the reference allele "-" follows its position, as in a MAF."""
    return _Placing(str(alleles), reference, assembly).answer(alleles)


class _Placing:
    """One variant on its way, with what has been learnt of it."""

    def __init__(self, name: str, reference: Reference, assembly: str | None = None) -> None:
        self._name, self._reference, self._assembly = name, reference, assembly
        self._contig, self._is_minus = "", False
        self._row: int | None = None
        self._numbering: Numbering | None = None
        self._warnings: list[str] = []

    def answer(self, alleles: WrittenAlleles | None) -> Placed:
        try:
            found = alleles or read_name(self._name)
            if isinstance(found, HgvsName):
                edit = self._hgvs(found)
            else:
                edit = self._alleles(found if alleles else self._unless_spdi(found))
            self._check_change(edit)
        except Unplaced as failure:
            placed = Placed(self._name, status=failure.status, message=failure.message)
        else:
            placed = Placed(self._name, self._contig, *as_in_vcf(self._reference, self._contig, edit))
        return placed._replace(transcript=self._row, warning=" ".join(self._warnings))

    def _alleles(self, alleles: WrittenAlleles) -> Edit:
        self._find_contig([alleles.contig])
        pos, end = _whole_number(alleles.pos), _whole_number(alleles.end) if alleles.end else None
        ref, alt = _allele(alleles.ref), _allele(alleles.alt)
        if ref:
            start, fitting_ends = pos - 1, [pos + len(ref) - 1]
        else:
            # A MAF gives the bases on either side, ANNOVAR the one before twice, and VEP the one after first.
            start, fitting_ends = min(pos, end or pos), [pos - 1, pos, pos + 1]
            if end is None:
                self._warnings.append(f"With no end given, the insertion was put after base {pos:,}.")
        if end is not None and end not in fitting_ends:
            cause = f"Bases {pos:,} to {end:,} do not fit the reference allele {quote(alleles.ref)}"
            raise Unplaced("length_mismatch", f"{cause}; count from 1, and include the end.")
        self._check_stated(self._read(start, start + len(ref)), ref, f"{self._contig}:{pos:,}")
        return Edit(start, start + len(ref), alt)

    def _unless_spdi(self, alleles: WrittenAlleles) -> WrittenAlleles:
        """NCBI's SPDI, as in NC_000001.11:100:G:A, looks like any other such name but counts from 0."""
        if not re.fullmatch(r"N[CGTW]_\d+\.\d+:\d+:[ACGT]+:[ACGT]+", self._name.strip()):
            return alleles
        self._find_contig([alleles.contig])
        pos, size = int(alleles.pos), len(alleles.ref)
        read = ContigStrand(self._reference, self._contig).read
        if read(pos, pos + size) != alleles.ref:
            return alleles
        if read(pos - 1, pos - 1 + size) == alleles.ref:
            remedy = f"write {alleles.contig}-POS-REF-ALT, with {pos + 1} if it is SPDI and {pos} if not"
            raise Unplaced("ambiguous_name", f"The name fits both counted from 0, as SPDI, and from 1; {remedy}.")
        self._warnings.append("The name was read as SPDI, which counts from 0.")
        return alleles._replace(pos=str(pos + 1))

    def _hgvs(self, name: HgvsName) -> Edit:
        if name.kind == "r":
            raise Unplaced("unsupported_name", "An r. name describes the RNA; give the c. name of the change to DNA.")
        changes = read_changes(name.description)
        self._warnings += name.doubts
        if name.kind in "gmo":
            return self._joined(changes, self._on_contig(name), name.kind)
        row, warnings = choose_transcript(name.references, self._reference)
        self._warnings += [*warnings, *filter(None, [self._reference.doubts.about(row)])]
        try:
            return self._joined(changes, self._on_transcript(row, name.kind), name.kind)
        except Unplaced as failure:
            if failure.status in _OF_ANOTHER_TRANSCRIPT and (fitting := self._fitting(changes, row, name.kind)):
                verb = "is" if len(fitting) == 1 else "are"
                failure.message += f" It fits {some_names(fitting)}, which {verb} loaded: name the one that was meant."
            raise

    def _fitting(self, changes: list[Change], failed: int, kind: str) -> list[str]:
        """The gene's other transcripts on which the changes can be placed."""
        table = self._reference.transcripts
        assert table is not None
        ids = []
        for row in np.flatnonzero(table.gene == table.gene[failed]).tolist():
            trial = _Placing(self._name, self._reference)
            with suppress(Unplaced):
                trial._joined(changes, trial._on_transcript(row, kind), kind)
                ids.append(table[row].id)
        return sorted(ids)

    def _joined(self, changes: list[Change], locate: Callable[[Position], int], kind: str) -> Edit:
        """One edit to the plus strand."""
        edits = sorted(self._edit(change, locate, kind) for change in changes)
        bases = edits[0].bases
        self._check_size(edits[-1].end - edits[0].start)
        for first, second in pairwise(edits):
            if second.start < first.end or first.start == second.end:
                raise Unplaced("ambiguous_name", "The changes overlap; give them as one delins.")
            bases += self._read(first.end, second.start) + second.bases
        edit = Edit(edits[0].start, edits[-1].end, bases)
        self._check_size(len(bases))
        return edit.mirrored() if self._is_minus else edit

    def _on_contig(self, name: HgvsName) -> Callable[[Position], int]:
        self._find_contig(name.references or (["chrM"] if name.kind == "m" else []))

        def locate(position: Position) -> int:
            if position.offset or position.starred or position.base < 0:
                cause = f"{name.kind}.{position} is not a plain number"
                raise Unplaced("unreadable_name", f"{cause}; join a range with _, or use c. for a transcript.")
            return position.base - 1

        return locate

    def _on_transcript(self, row: int, kind: str) -> Callable[[Position], int]:
        self._row, transcript = row, self._reference.transcript(row)
        self._contig, self._is_minus = transcript.contig, transcript.strand == "-"
        self._numbering = numbering = Numbering(transcript, from_first_base=kind == "n")
        called = quote(transcript.id or transcript.gene_name)
        if numbering.kind != kind:
            cause = f"The annotation gives {called} no coding sequence to count from"
            raise Unplaced("no_coding_sequence", f"{cause}; use one with CDS rows, or an n. name.")
        if kind == "n" and transcript.cds:
            self._warnings.append(
                f"{called} is coding, but n. counts from its first base; check that c. was not meant."
            )

        def locate(position: Position) -> int:
            try:
                found = numbering.place(position)
            except NoSuchPosition as error:
                status = "exon_mismatch" if isinstance(error, NotAnExonEdge) else "outside_transcript"
                raise Unplaced(status, f"In {called}, {error}; check the position and the transcript.") from None
            return -1 - found if self._is_minus else found

        return locate

    def _edit(self, change: Change, locate: Callable[[Position], int], kind: str) -> Edit:
        """Along the strand that the name is on."""
        start, end = locate(change.first), locate(change.last or change.first) + 1
        where = f"{kind}.{change.first}" + (f"_{change.last}" if change.last else "")
        if end <= start:
            raise Unplaced("unreadable_name", f"{where} runs backwards; give its first base first.")
        if change.kind == "ins":
            gaps = [difference[:2] for difference in self._numbering.differences] if self._numbering else []
            if (start + 1, end - 1) in gaps:  # they are neighbours in the transcript
                return Edit(start + 1, end - 1, change.inserted)
            if end - start != 2:
                cause = f"{where} is not two neighbouring bases of the genome"
                raise Unplaced("ambiguous_name", f"{cause}; name those on either side of the insertion.")
            self._read(start + 1, start + 1)  # refuses a place off the contig
            return Edit(start + 1, start + 1, change.inserted)
        if change.kind == "repeat":
            return self._repeat(change, start, end, where)
        if change.is_uncertain:
            self._check_whole_exons(change, start, end)
            judged = f"Its ends are not known, so it was judged as the least that it deletes, {where}del."
            self._warnings += [judged, "Whether a cryptic site is left depends on the true ends."]
        if isinstance(change.stated, str) and not change.last:
            end = start + len(change.stated)
        old = self._read(start, end)
        size = len(change.stated) if isinstance(change.stated, str) else change.stated
        if size is not None and size != len(old):
            cause = f"{where} covers {len(old):,} bases of the genome, and the name says {size:,}"
            raise Unplaced("length_mismatch", f"{cause}; check its ends, and the transcript.")
        if isinstance(change.stated, str):
            self._check_stated(old, change.stated, where)
        if change.kind == "dup":
            return Edit(end, end, old)
        return Edit(start, end, other_strand(old) if change.kind == "inv" else change.inserted)

    def _repeat(self, change: Change, start: int, end: int, where: str) -> Edit:
        if change.n_copies is None:
            units, bases = change.units, change.inserted
        else:
            units = (self._read(start, end),)
            if len(units[0]) * change.n_copies > MOST_INSERTED:
                raise Unplaced("too_long", f"The repeat has more than {MOST_INSERTED:,} bases; check its count.")
            bases = units[0] * change.n_copies
        self._check_stated(self._read(start, start + len(units[0])), units[0], where)
        last = end_of_repeat(ContigStrand(self._reference, self._contig, self._is_minus), start, end, units)
        if last is None:
            cause = f"The reference's repeat does not start and end as {where} says"
            raise Unplaced("ref_mismatch", f"{cause}; write the change as a del, dup or delins.")
        return Edit(start, last, bases)

    def _check_whole_exons(self, change: Change, start: int, end: int) -> None:
        """An uncertain end within an exon, as a probe's is, says little of what is left, unless it is in a UTR."""
        exons = self._numbering.exons if self._numbering else []
        cuts_first = any(first < start < last for first, last in exons[1:]) and change.first.base > 1
        cuts_last = any(first < end < last for first, last in exons[:-1]) and not (change.last or change.first).starred
        if cuts_first or cuts_last:
            cause = "The deletion's ends are not known, and one may lie within an exon"
            raise Unplaced("unsupported_name", f"{cause}; name the introns, as in c.(88+1_89-1)_(300+1_301-1)del.")

    def _find_contig(self, words: list[str]) -> None:
        """From the word that names one. The others may name a gene or the assembly."""
        lengths = self._reference.genome.lengths
        words = [plain_text(word) for word in words if word]
        if not words:
            raise Unplaced("unknown_contig", "No chromosome is given; name one, as in chr1:g.101G>A.")
        spellings = [spelling for word in words for spelling in (word, word.upper())]
        contigs = list(dict.fromkeys(filter(None, map(self._reference.coordinates.contig_named, spellings))))
        if len(words) > 1 and len(contigs) > 1:
            raise Unplaced("ambiguous_name", f"The name has the contigs {some_names(contigs)}; give just one.")
        self._contig = contigs[0] if contigs else ""
        if not self._contig:
            cause = f"The genome has no contig {quote(words[0])}"
            raise Unplaced("unknown_contig", f"{cause}; check the assembly, whose contigs are {some_names(lengths)}.")
        loaded = assembly_of_length(lengths[self._contig])
        in_name = [assembly_named(word) for word in words if word != self._contig]
        for named in filter(None, in_name if any(in_name) else [self._assembly]):
            if loaded and named != loaded:
                cause = f"The variant is on {named} and the genome is {loaded}"
                raise Unplaced("other_assembly", f"{cause}; use that genome, or give the c. name.")

    def _read(self, start: int, end: int) -> str:
        length = self._reference.genome.lengths[self._contig]
        first, last = (-end, -start) if self._is_minus else (start, end)
        if first < 0 or last > length:
            cause = f"The variant lies off {quote(self._contig)}, which has bases 1 to {length:,}"
            raise Unplaced("outside_contig", f"{cause}; check the position and the assembly.")
        self._check_size(end - start)
        return ContigStrand(self._reference, self._contig, self._is_minus).read(start, end)

    def _check_size(self, n_bases: int) -> None:
        if n_bases > LONGEST_SPAN:
            raise Unplaced("too_long", f"The variant spans over {LONGEST_SPAN:,} bases; give a smaller part of it.")

    def _check_stated(self, actual: str, stated: str, where: str) -> None:
        if actual != stated:
            suspect = "assembly" if self._row is None else "transcript"
            cause = f"The reference has {quote(actual)} at {where}, not {quote(stated)}"
            raise Unplaced("ref_mismatch", f"{cause}; check the position, the strand and the {suspect}.")

    def _check_change(self, edit: Edit) -> None:
        old = ContigStrand(self._reference, self._contig).read(edit.start, edit.end)
        if old == edit.bases:
            raise Unplaced("no_change", "The allele is the same as the reference; give the altered bases.")
        if len(old) - len(edit.bases) == self._reference.genome.lengths[self._contig]:
            raise Unplaced("too_long", "The variant deletes the whole contig; give a smaller part of it.")


def _whole_number(text: str) -> int:
    number = read_position(text)
    if number is None:
        raise Unplaced("unreadable_name", f"{quote(text)} is not a position; write it in full, with digits only.")
    return number


def _allele(text: str) -> str:
    bases = plain_text(text).upper()
    if bases != "-" and not re.fullmatch("[ACGTN]+", bases):
        status = "unsupported_name" if re.fullmatch(r"<.+>|\*|0", bases) else "unreadable_name"
        raise Unplaced(status, f"{quote(text)} is not an allele; write its bases, or - for none.")
    return bases.strip("-")
