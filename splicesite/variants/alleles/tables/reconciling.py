"""Placing a table's row, whose position, names and transcript must tell of the same variant."""

from functools import lru_cache
from typing import NamedTuple

from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import HgvsName, WrittenAlleles, read_position
from splicesite.hgvs.placing import Placed, place, place_alleles
from splicesite.reference.assemblies import assembly_of_genome
from splicesite.reference.reference import Reference
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import KnownNames, Location, as_name, is_genomic
from splicesite.variants.alleles.tables.records import VariantRecord

# With one of these, a position or a name gives no variant at all, so that another of the row's may stand in for it.
_SAYS_NOTHING = (
    "unreadable_name",
    "unsupported_name",
    "ambiguous_name",
    "unknown_transcript",
    "no_transcript",
    "no_annotation",
    "no_coding_sequence",
)
# With one of these, a name contradicts the genome or the transcript.
_IS_WRONG = ("ref_mismatch", "exon_mismatch", "length_mismatch", "outside_transcript", "outside_contig")
# Annotators give a variant to a gene up to 5 kb away, and annotations differ on where a gene ends.
_NEAR_GENE = 20_000
# A position with no alleles may be anywhere along the repeat that an indel lies in.
_ROOM_TO_SLIDE = 100
_REMEMBERED = 4096
_STRAND_IN_DOUBT = "The alleles were read on the plus strand; if they are on the row's, give --column strand=HEADER."


class PlacedRow(NamedTuple):
    placed: Placed
    # Whether it was placed along a contig, and not along a transcript.
    is_by_position: bool


class Reconciler:
    def __init__(self, reference: Reference, follows_transcripts: bool) -> None:
        """Unless `follows_transcripts`, a row's transcript serves only to read its name on."""
        self._reference, self._table, self._follows_transcripts = reference, reference.transcripts, follows_transcripts
        self._assembly = assembly_of_genome(reference.genome.lengths)
        known = KnownNames(reference)
        self._rows_named, self._is_gene = known.rows, known.is_gene
        # A database repeats a variant for each sample.
        self._place = lru_cache(_REMEMBERED)(lambda name, assembly: place(name, reference, assembly))

    def __call__(self, record: VariantRecord) -> PlacedRow:
        if len(record.cells) == 1 and not record.transcripts and not record.gene:
            placed = place(record.names[0][0], self._reference, record.names[0][1])
            return PlacedRow(placed, placed.transcript is None)
        position = self._place_position(record)
        if position is not None and position.status not in _SAYS_NOTHING:
            return PlacedRow(self._by_position(position, record), True)
        names = [self._place(self._in_full(name, record), assembly) for name, assembly in record.names]
        if not names or (position is not None and all(name.status in _SAYS_NOTHING for name in names)):
            return PlacedRow(position or place("", self._reference), False)
        if record.is_vep_input:
            names = [name._replace(transcript=None) for name in names]
        placed = _warned(self._by_name(names, record), record.note)
        if placed.transcript is not None:
            return PlacedRow(placed, False)
        return PlacedRow(self._in_its_transcript(placed, record) if placed.status == "ok" else placed, True)

    def _place_position(self, record: VariantRecord) -> Placed | None:
        given = record.position
        if isinstance(given, WrittenAlleles):
            placed = place_alleles(given, self._reference, record.assembly)
            other = record.if_on_minus and place_alleles(record.if_on_minus, self._reference, record.assembly)
            is_in_doubt = other and other.status == "ok" and other.allele != placed.allele
            return _warned(placed, _STRAND_IN_DOUBT) if is_in_doubt else placed
        if isinstance(given, Unplaced):
            return Placed(record.id, status=given.status, message=given.message)
        return self._place(given, record.assembly) if isinstance(given, str) else None

    def _by_position(self, position: Placed, record: VariantRecord) -> Placed:
        if position.status == "other_assembly":
            return position
        # Only the first column of transcripts is sure to be the one that a name counts along.
        narrowed = record._replace(transcripts=record.transcripts[:1], gene="" if record.transcripts else record.gene)
        names = [self._place(self._in_full(name, narrowed), assembly) for name, assembly in record.names]
        if position.status != "ok":
            named = next((name for name in names if name.status == "ok"), None)
            return _warned(position, f"The row's name {_is_at(named)}.") if named else position
        for name in _disagreeing(position, names):
            if name.status == "ok" and self._may_be_right(name, position, record):
                continue
            is_elsewhere = name.transcript is None or not self._is_near(position, [name.transcript])
            if name.status == "ok" and is_elsewhere and record.has_headed_names:
                message = f"The row's name and its position disagree: {_is_at(name)}; check both, and the assembly."
                return Placed(position.name, status="name_mismatch", message=message)
            position = _warned(
                position, f"The row's name and its position disagree, and the position was judged: {_is_at(name)}."
            )
        for name in (name for name in names if name.status in _SAYS_NOTHING and not record.has_headed_names):
            position = _warned(position, f"The row's {quote(name.name, 100)} could not be placed, and was not used.")
        agreeing = [name.transcript for name in names if name.allele == position.allele and name.transcript is not None]
        return self._in_its_transcript(position, record, agreeing)

    def _may_be_right(self, name: Placed, position: Placed, record: VariantRecord) -> bool:
        """A name may be of the row's other allele, or have gone to another copy of its gene, as on X for Y."""
        assert name.pos is not None and position.pos is not None
        if name.contig == position.contig:
            return record.has_other_alleles and abs(name.pos - position.pos) <= _ROOM_TO_SLIDE
        if name.transcript is None or self._table is None:
            return False
        return self._is_near(position, self._rows_named(self._table[name.transcript].gene_name), 0)

    def _by_name(self, names: list[Placed], record: VariantRecord) -> Placed:
        telling = [name for name in names if name.status not in (*_SAYS_NOTHING, "other_assembly")]
        placed = (telling or names)[0]
        if placed.status != "ok":
            other = next((name for name in names if name.status == "ok"), None)
            return _warned(placed, f"The row's other name {_is_at(other)}.") if other else placed
        others = [name for name in names if name is not placed]
        for other in _disagreeing(placed, others):
            placed = _warned(placed, f"The row's names disagree, and {quote(placed.name)} was judged: {_is_at(other)}.")
        if isinstance(record.position, Location) and not self._lies_at(placed, record.position, record.assembly):
            stated = quote(f"{record.position.contig}:{record.position.pos}")
            placed = _warned(placed, f"The row's name and its position, {stated}, disagree, and the name was judged.")
        stated_rows = [row for listed in record.transcripts for name in listed for row in self._rows_named(name)]
        if placed.transcript is not None and stated_rows and placed.transcript not in stated_rows:
            placed = _warned(placed, f"The name's own transcript was used, and not {quote(record.transcripts[0][0])}.")
        of_gene = self._rows_named(record.gene)
        if placed.transcript is not None and of_gene and placed.transcript not in of_gene:
            placed = _warned(placed, f"The name's own gene was used, and not {quote(record.gene)}.")
        return placed

    def _in_full(self, text: str, record: VariantRecord) -> str:
        """With the row's transcript and gene, or its contig, before it, where it lacks them."""
        name = as_name(text)
        if not isinstance(name, HgvsName):
            return text
        if is_genomic(text):
            contig = "" if name.references or name.kind == "m" else record.contig or self._contig_of_gene(record)
            return f"{contig}:{text}" if contig else text
        # A list of transcripts doesn't say which of them a name counts along.
        singles = [listed[0] for listed in record.transcripts if len(listed) == 1]
        transcript = next(filter(self._rows_named, singles), "") or ",".join(next(iter(record.transcripts), ()))
        if not name.references:
            gene = "" if transcript and record.gene.isdigit() else record.gene  # that is NCBI's number for it
            prefix = f"{transcript}({gene})" if transcript and gene else transcript or gene
            return f"{prefix}:{text}" if prefix else text
        if transcript and len(name.references) == 1 and self._is_gene(name.references[0]):
            return f"{transcript}({name.references[0]}):{name.kind}.{name.description}"
        return text

    def _contig_of_gene(self, record: VariantRecord) -> str:
        names = [*(name for listed in record.transcripts for name in listed), record.gene]
        rows = next(filter(None, map(self._rows_named, names)), None)
        return self._table.contigs[self._table.contig[rows[0]]] if rows and self._table is not None else ""

    def _in_its_transcript(self, placed: Placed, record: VariantRecord, agreeing: list[int] | None = None) -> Placed:
        """A variant that was placed along a contig is judged in the transcript that its row names."""
        table = self._table
        if table is None:
            return placed
        stated = [name for listed in record.transcripts for name in listed]
        is_exact = bool(agreeing) and any(self._names_a_transcript(name) for name, _ in record.names)
        for rows in [
            *([agreeing] if agreeing and is_exact else []),
            *([row for name in listed for row in self._rows_named(name)] for listed in record.transcripts),
        ]:
            if inside := [row for row in rows if self._is_near(placed, [row], 0)]:
                row = next((row for row in inside if table.is_default[row]), inside[0])
                return placed._replace(transcript=row) if self._follows_transcripts else placed
        of_gene = self._rows_named(record.gene)
        if of_gene and not agreeing and not self._is_near(placed, of_gene):
            placed = _warned(placed, f"The row's gene, {quote(record.gene)}, lies elsewhere; check the assembly.")
        if stated and self._follows_transcripts:
            cause = "The variant lies outside" if any(map(self._rows_named, stated)) else "The annotation has no"
            return _warned(placed, f"{cause} {quote(stated[0])}, so the usual transcripts were used.")
        return placed

    def _names_a_transcript(self, text: str) -> bool:
        name = as_name(text)
        words = name.references if isinstance(name, HgvsName) else []
        return any(self._rows_named(word) and not self._is_gene(word) for word in words)

    def _is_near(self, placed: Placed, rows: list[int], margin: int = _NEAR_GENE) -> bool:
        table = self._table
        assert table is not None and placed.pos is not None and placed.ref is not None
        start, end = placed.pos - 1 - margin, placed.pos - 1 + len(placed.ref) + margin
        return any(
            table.contigs[table.contig[row]] == placed.contig and table.start[row] < end and start < table.end[row]
            for row in rows
        )

    def _lies_at(self, placed: Placed, location: Location, assembly: str | None) -> bool:
        """True too if the two can't be compared."""
        assert placed.pos is not None and placed.ref is not None and placed.alt is not None
        pos, contig = read_position(location.pos), self._reference.coordinates.contig_named(location.contig)
        if pos is None or contig is None or (assembly and self._assembly and assembly != self._assembly):
            return True
        room = 0 if len(placed.ref) == len(placed.alt) else _ROOM_TO_SLIDE + len(placed.alt)
        # One base less allows for a start that counts from 0.
        return contig == placed.contig and placed.pos - 1 - room <= pos < placed.pos + len(placed.ref) + room


def _disagreeing(placed: Placed, names: list[Placed]) -> list[Placed]:
    """Of names on a contig, which may be for several assemblies, it is enough that one agrees."""
    on_contig = [name for name in names if name.transcript is None]
    if any(name.allele == placed.allele for name in on_contig):
        names = [name for name in names if name.transcript is not None]
    return [name for name in names if name.status in ("ok", *_IS_WRONG) and name.allele != placed.allele]


def _is_at(name: Placed) -> str:
    if name.status != "ok":
        return f"{quote(name.name, 100)} does not fit the reference ({name.status})"
    return f"{quote(name.name, 100)} is {quote(f'{name.contig}:{name.pos} {name.ref}>{name.alt}', 100)}"


def _warned(placed: Placed, warning: str) -> Placed:
    return placed._replace(warning=f"{placed.warning} {warning}".strip())
