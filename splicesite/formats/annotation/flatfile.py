"""Sequence and transcripts from one GenBank or EMBL file."""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from splicesite.formats.annotation.notes import TRANS_SPLICED, Notes, utf8_blocks
from splicesite.formats.annotation.transcript import MAX_POSITION, PSEUDOGENE, Transcript, exception_text, merged
from splicesite.formats.files.text import Source, numbered_lines
from splicesite.formats.genome.fasta import INVALID, Piece
from splicesite.support.errors import InputError, quote

_FIRST_LINES = {"genbank": r"LOCUS\s.*\d+ +bp", "embl": r"ID   .*; +\d+ BP"}
_RNAS = ("mRNA", "ncRNA", "misc_RNA", "precursor_RNA", "prim_transcript")
# The spliceosome does not remove their introns.
_OTHER_RNAS = ("tRNA", "rRNA", "tmRNA")


def flat_format(source: Source) -> str | None:
    """Biopython's name for the format, if it is one of the two. A title may come first, as in GenBank's releases."""
    # Without its zeros and its mark, the start of UTF-16 reads as ASCII does.
    head = source.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").decode("latin-1")
    if head.lstrip().startswith((">", "#")):
        return None
    return next((form for form, sign in _FIRST_LINES.items() if re.search(rf"(?:^|[\r\n])\s*{sign}", head)), None)


def read_flatfile(source: Source, translation: bytes, transcripts: list[Transcript], notes: Notes) -> Iterator[Piece]:
    """Yields the sequence, and appends to `transcripts` on the way."""
    for line, record in _records(source, notes):
        if not record.seq.defined:
            cause = f"the record {quote(record.id)} holds no sequence; give it as the annotation of a FASTA genome"
            raise InputError(cause, source.name, line)
        bases = bytes(record.seq).translate(translation)
        if INVALID in bases:
            raise InputError(f"the record {quote(record.id)} is not DNA", source.name, line)
        transcripts += _record_transcripts(record, line, notes)
        yield Piece(record.id, 0, b"")
        yield Piece(record.id, 0, bases)


def read_features(source: Source, notes: Notes) -> list[Transcript]:
    """For a file that annotates a genome given apart."""
    found = [
        transcript
        for line, record in _records(source, notes)
        for transcript in _record_transcripts(record, line, notes)
    ]
    notes.refuse_if_unusable(len(found), len(found), "there are no RNA or CDS features in this file")
    return found


def _records(source: Source, notes: Notes) -> Iterator[tuple[int, Any]]:
    form = flat_format(source) or "genbank"
    lines: list[str] = []
    first, seen = 0, set()
    for number, line in numbered_lines(utf8_blocks(source, notes)):
        if not line.strip():
            continue
        if not lines and not line.lstrip().startswith(("LOCUS", "ID ")):
            notes.add("passed over {} line(s) outside any record", f"line {number}")
            continue
        if not lines:
            first, line = number, line.lstrip()
        elif re.match(_FIRST_LINES[form], line):
            break
        lines.append(line.rstrip() if len(line) > 12 else line)
        if line.startswith("//"):
            record = _parse(lines, form, source.name, first)
            if record.id in seen:
                raise InputError(f"the record {quote(record.id)} is repeated", source.name, first)
            seen.add(record.id)
            yield first, record
            lines = []
    if lines:
        raise InputError("this record is cut short: it has no closing //", source.name, first)
    if not seen:
        raise InputError("there is no record in this file", source.name)


def _parse(lines: list[str], form: str, name: str, first: int) -> Any:
    from Bio import BiopythonParserWarning, SeqIO

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BiopythonParserWarning)
            record = SeqIO.read(io.StringIO("\n".join(lines) + "\n"), form)
        for warning in caught:
            if "Expected sequence length" in str(warning.message):
                raise ValueError(warning.message)
    except Exception as error:  # Biopython's parser fails in many ways on damaged records
        raise InputError(f"this record cannot be read ({quote(str(error), 120)})", name, first) from None
    # Editors of plasmids write a stand-in where there is no accession.
    if record.id.strip(".").lower() in ("", "unknown", "<unknown", "<unknown id>", "xxx") and record.name:
        record.id = record.name
    return record


def _record_transcripts(record: Any, line: int, notes: Notes) -> list[Transcript]:
    """Each RNA, with the CDS that fits it; each CDS that fits none; and the exons of a gene that has neither."""
    found: dict[str, list[Transcript]] = {"RNA": [], "CDS": [], "exon": []}
    for feature in record.features:
        kind, where = "RNA" if feature.type in _RNAS else feature.type, f"{feature.type} in the record at line {line}"
        if kind in _OTHER_RNAS and feature.location is not None and len(feature.location.parts) > 1:
            notes.add("passed over {} tRNA or rRNA feature(s) with introns, which are not the spliceosome's", where)
        if kind not in found:
            continue
        if feature.location is None:
            notes.add("passed over {} feature(s) whose location cannot be read", where)
        elif "trans_splicing" in feature.qualifiers:
            notes.add(TRANS_SPLICED, where)
        else:
            found[kind] += _read_feature(feature, record, notes, where)
    transcripts = _with_coding(found["RNA"], found["CDS"])
    transcripts += _from_exons(found["exon"], transcripts, notes, f"the record at line {line}")
    return [
        transcript if transcript.gene_id else transcript._replace(gene_id=transcript.gene_name)
        for transcript in transcripts
    ]


def _read_feature(feature: Any, record: Any, notes: Notes, where: str) -> Iterator[Transcript]:
    """One transcript for each stretch of the feature. `gene_id` is empty if the feature names no gene."""

    def value(*keys: str) -> str:
        return next((feature.qualifiers[key][0].strip() for key in keys if feature.qualifiers.get(key)), "")

    parts = feature.location.parts
    local = [part for part in parts if part.ref in (None, record.id, record.id.rpartition(".")[0])]
    if len(local) < len(parts):
        notes.add("passed over {} part(s) in other records", where, len(parts) - len(local))
    placed = [part for part in local if _is_placed(part)]
    if len(placed) < len(local):
        notes.add("passed over {} part(s) with no bases or no known place", where, len(local) - len(placed))
    is_joined = getattr(feature.location, "operator", "join") == "join"
    is_circular = record.annotations.get("topology") == "circular"
    stretches = _stretches(placed, is_circular) if is_joined else [[part] for part in placed]
    if any(not _meet_at_origin(a[-1], b[0], len(record)) for a, b in pairwise(stretches)):
        notes.add("read {} feature(s) in pieces, with no intron where the parts do not follow one another", where)
    for stretch in stretches:
        exons = merged((int(part.start), int(part.end)) for part in stretch)
        name = value("gene", "locus_tag") or f"{feature.type}_{exons[0][0] + 1}"
        strand = "-" if stretch[0].strand == -1 else "+"
        transcript_id = value("transcript_id", "protein_id") or f"{feature.type}_{exons[0][0] + 1}"
        transcript = Transcript(record.id, strand, value("locus_tag", "gene"), name, exons, transcript_id)
        transcript = transcript._replace(
            tags=frozenset([PSEUDOGENE] if {"pseudo", "pseudogene"} & feature.qualifiers.keys() else []),
            exception=exception_text(value("exception"), value("note")),
            gene_synonyms=",".join(feature.qualifiers.get("gene_synonym", [])).replace("; ", ","),
        )
        # A missing part in the middle would shift the frame of all that follows it.
        first, last = (next(at for at, part in enumerate(parts) if part is stretch[end]) for end in (0, -1))
        if feature.type == "CDS" and abs(last - first) == len(stretch) - 1:
            before = sum(len(part) for part in parts[: min(first, last)] if _is_placed(part))
            phase = ({"2": 1, "3": 2}.get(value("codon_start"), 0) - before) % 3
            transcript = transcript._replace(cds=(exons[0][0], exons[-1][1]), cds_phase=phase)
        yield transcript


def _is_placed(part: Any) -> bool:
    return isinstance(part.start, int) and isinstance(part.end, int) and 0 <= part.start < part.end < MAX_POSITION


def _stretches(parts: list[Any], is_circular: bool) -> list[list[Any]]:
    """The runs of parts that follow one another along one strand, with ends that are known exactly."""
    from Bio.SeqFeature import ExactPosition

    # Some programs list the parts of a gene on the minus strand from left to right.
    if not is_circular and all(a.strand == b.strand == -1 and a.end <= b.start for a, b in pairwise(parts)):
        parts = parts[::-1]
    stretches = [[part] for part in parts[:1]]
    for before, part in pairwise(parts):
        left, right = (part, before) if part.strand == -1 else (before, part)
        is_exact = isinstance(left.end, ExactPosition) and isinstance(right.start, ExactPosition)
        if before.strand == part.strand and left.start < right.start and is_exact:
            stretches[-1].append(part)
        else:
            stretches.append([part])
    return stretches


def _meet_at_origin(before: Any, after: Any, length: int) -> bool:
    left, right = (after, before) if after.strand == -1 else (before, after)
    return bool(before.strand == after.strand and left.end == length and right.start == 0)


def _with_coding(rnas: list[Transcript], proteins: list[Transcript]) -> list[Transcript]:
    order = sorted(range(len(rnas)), key=lambda number: rnas[number].exons[0][0])
    starts = [rnas[number].exons[0][0] for number in order]
    longest = max((rna.exons[-1][1] - rna.exons[0][0] for rna in rnas), default=0)
    alone = []
    for protein in proteins:
        start, end = protein.exons[0][0], protein.exons[-1][1]
        near = order[bisect_left(starts, end - longest) : bisect_right(starts, start)]
        # Isoforms are listed in the order of their proteins, and a later RNA may have room for an earlier protein.
        fitting = sorted(number for number in near if _fits(protein, rnas[number]))
        free = [number for number in fitting if rnas[number].cds is None]
        if free:
            exception = rnas[free[0]].exception or protein.exception
            rnas[free[0]] = rnas[free[0]]._replace(cds=protein.cds, cds_phase=protein.cds_phase, exception=exception)
        elif not fitting:
            alone.append(protein)
    return rnas + alone


def _fits(protein: Transcript, rna: Transcript) -> bool:
    if protein.strand != rna.strand or (protein.gene_id and not _share_gene(protein, rna)):
        return False
    first, last = protein.exons[0][0], protein.exons[-1][1]
    within = [(max(start, first), min(end, last)) for start, end in rna.exons if start < last and end > first]
    return within == protein.exons


def _share_gene(one: Transcript, other: Transcript) -> bool:
    return one.gene_id == other.gene_id or one.gene_name == other.gene_name


def _from_exons(exons: list[Transcript], others: list[Transcript], notes: Notes, where: str) -> list[Transcript]:
    known = {name for transcript in others for name in (transcript.gene_id, transcript.gene_name)}
    genes = defaultdict(list)
    for exon in exons:
        if not exon.gene_id and not others:
            notes.add("passed over {} exon feature(s) with no gene", where)
        elif exon.gene_id and exon.gene_id not in known and exon.gene_name not in known:
            genes[exon.strand, exon.gene_id].append(exon)
    return [gene[0]._replace(exons=merged(span for exon in gene for span in exon.exons)) for gene in genes.values()]
