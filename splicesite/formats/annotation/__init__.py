"""Transcripts from GTF or GFF3."""

import logging
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from urllib.parse import unquote

from splicesite.formats.text import Source, describe_format
from splicesite.formats.transcript import Transcript, merged
from splicesite.support.errors import InputError, quote

log = logging.getLogger(__name__)

_EXONS = {"exon", "pseudogenic_exon", "noncoding_exon"}
# Stand-ins for the exons of a transcript that has none.
_EXON_PARTS = {"cds", "coding_exon", "utr", "five_prime_utr", "three_prime_utr", "5utr", "3utr", "stop_codon"}
_NAME_KEYS = ("gene_name", "gene", "locus", "Name", "locus_tag", "gene_id")
_GTF_FIELDS = {
    key: re.compile(rf'(?:^|;)\s*{key}\s+(?:"([^"]*)"|([^;\s]+))')
    for key in ("transcript_id", "gene_id", *_NAME_KEYS[:2])
}
_IS_GFF3 = re.compile(r'[\s;]*[^\s=;"]+\s*=')

_GTF_PAIR = re.compile(r'([^\s;"]+)\s+(?:"([^"]*)"|([^;\s]+))')
_TWIN_KEYS = ("mane_refseq", "mane_ensembl", "db_xref", "Dbxref")
_TRANSCRIPT_ACCESSION = re.compile(r"(?:[NX][MR]_|ENS[A-Z]*T)\d+(?:\.\d+)?")

# Contig, strand and transcript id.
_Key = tuple[str, str, str]


def read_annotation(source: Source) -> Iterator[Transcript]:
    kind = describe_format(source.head)
    if kind and "GTF" not in kind:
        raise InputError(f"this is {kind}, not a GTF or GFF3 annotation", source.name, 1)
    collector = _Collector(source.name)
    in_fasta = False
    for number, line in source.lines():
        fields = line.split("\t", 8)
        # Rows can follow the sequence where files have been joined.
        in_fasta = len(fields) < 9 and (in_fasta or line.startswith(("##FASTA", ">")))
        if in_fasta:
            continue
        if line.lstrip()[:1] in ("", "#") or line.startswith(("track ", "browser ")):
            continue
        if len(fields) < 9:
            cause = f"expected the 9 tab-separated columns of GTF or GFF3, but found {len(fields)} in {quote(line)}"
            raise InputError(cause, source.name, number)
        collector.add(fields, number)
    return collector.transcripts()


class _Collector:
    def __init__(self, name: str) -> None:
        self._name = name
        self._exons: dict[_Key, array[int]] = defaultdict(lambda: array("q"))
        self._parts: dict[_Key, array[int]] = defaultdict(lambda: array("q"))
        # For each id, its parent and its name; either may be empty.
        self._family: dict[str, tuple[str, str]] = {}
        self._unstranded = 0
        self._attributes: dict[str, str] = {}
        self._coding: dict[_Key, list[tuple[int, int, int]]] = defaultdict(list)

    def add(self, fields: list[str], number: int) -> None:
        kind, attributes = fields[2].strip().lower(), fields[8]
        is_part = kind in _EXONS or kind in _EXON_PARTS
        is_gff3 = _IS_GFF3.match(attributes)
        if kind in ("transcript", "mrna") and not is_gff3:
            self._attributes[self._gtf_key(attributes)] = attributes
        if not is_part and not (is_gff3 and "ID" in attributes):
            return
        owners = self._read_gff3(attributes, kind, is_part) if is_gff3 else self._read_gtf(attributes)
        if not is_part:
            return
        if not owners:
            raise InputError(f"this {fields[2]} has no transcript_id or Parent", self._name, number)
        try:
            start, end = int(fields[3]) - 1, int(fields[4])
        except ValueError:
            start = end = -1
        if not 0 <= start < end < 1 << 40:
            cause = f"start {quote(fields[3])} and end {quote(fields[4])} are not whole numbers with 1 ≤ start ≤ end"
            raise InputError(cause, self._name, number)
        contig, strand = unquote(fields[0].strip()), fields[6].strip()
        if strand not in ("+", "-", ".", "?"):
            raise InputError(f"the strand is {quote(strand)}, not +, - or a dot", self._name, number)
        for owner in owners:
            if not is_gff3:
                self._attributes.setdefault(owner, attributes)
            if kind in ("cds", "stop_codon"):
                phase = int(fields[7]) if fields[7] in ("1", "2") else 0
                self._coding[contig, strand, owner].append((start, end, phase if kind == "cds" else -1))
        if strand in ".?":
            self._unstranded += 1
        elif kind in _EXONS:
            for owner in owners:
                self._exons[contig, strand, owner].extend((start, end))
        else:
            self._parts[contig, strand, "\t".join(owners)].extend((start, end))

    def _gtf_key(self, attributes: str) -> str:
        return f"{_gtf_value(attributes, 'transcript_id')}\n{_gtf_value(attributes, 'gene_id')}"

    def _read_gtf(self, attributes: str) -> list[str]:
        def value(key: str) -> str:
            return _gtf_value(attributes, key)

        # A transcript's id may be its gene's, or recur in another gene.
        gene = value("gene_id")
        transcript = f"{value('transcript_id')}\n{gene}"
        if transcript not in self._family:
            self._family[transcript] = gene, value("gene_name") or value("gene") or gene or transcript.strip()
            self._family.setdefault(gene, ("", self._family[transcript][1]))
        return [transcript] if transcript.strip() else []

    def _read_gff3(self, attributes: str, kind: str, is_part: bool) -> list[str]:
        pairs = (pair.partition("=") for pair in attributes.split(";"))
        values = {key.strip(): value.strip() for key, _, value in pairs}
        parents = [parent.strip() for parent in values.get("Parent", "").split(",") if parent.strip()]
        own = values.get("ID", "")
        name = next((unquote(values[key]) for key in _NAME_KEYS if values.get(key)), "")
        if not is_part:
            self._family[own] = parents[0] if parents else "", name
            self._attributes[own] = attributes
            return []
        # The rows of a CDS with no parent share an ID.
        owners = parents or list(filter(None, [values.get("transcript_id") or (own if kind == "cds" else "")]))
        if owners and owners[0] not in self._family:
            self._family[owners[0]] = "", unquote(values.get("gene_name") or values.get("gene") or "")
        return owners

    def _gene_of(self, owner: str) -> tuple[str, str]:
        name = ""
        for _ in range(10):  # a file can hold a cycle
            parent, own_name = self._family.get(owner, ("", ""))
            name = own_name or (name if owner not in self._family else "")
            if not parent:
                break
            owner = parent
        return owner, name or re.sub(r"^(?i:gene)[:-]", "", unquote(owner)).strip()

    def transcripts(self) -> Iterator[Transcript]:
        if self._unstranded:
            log.warning("%s: passed over %s exons that have no strand.", self._name, f"{self._unstranded:,}")
        stand_ins: dict[_Key, array[int]] = defaultdict(lambda: array("q"))
        for (contig, strand, shared), ends in self._parts.items():
            owners = shared.split("\t")
            with_exons = any((contig, strand, owner) in self._exons for owner in owners)
            for owner in owners:
                # TAIR gives a CDS its protein as a second parent, which is no transcript and has no gene.
                is_protein = len(owners) > 1 and not self._family.get(owner, ("", ""))[0]
                is_protein &= with_exons or any(self._family.get(other, ("", ""))[0] for other in owners)
                if (contig, strand, owner) not in self._exons and not is_protein:
                    stand_ins[contig, strand, owner].extend(ends)
        if not self._exons and not stand_ins:
            raise InputError("there are no exon or CDS rows in this annotation", self._name)
        for (contig, strand, owner), ends in chain(self._exons.items(), stand_ins.items()):
            exons = merged(zip(ends[::2], ends[1::2], strict=True))
            transcript = Transcript(contig, strand, *self._gene_of(owner), exons)
            transcript = _described(transcript, owner, self._attributes.get(owner, ""))
            coding = self._coding.get((contig, strand, owner), [])
            pieces = sorted(piece for piece in coding if piece[2] >= 0)
            if pieces:
                cds = min(piece[0] for piece in coding), max(piece[1] for piece in coding)
                transcript = transcript._replace(cds=cds, cds_phase=pieces[0 if strand == "+" else -1][2])
            yield transcript


def _gtf_value(attributes: str, key: str) -> str:
    found = _GTF_FIELDS[key].search(attributes)
    return (found[1] or found[2] or "").strip() if found else ""


def _described(transcript: Transcript, owner: str, attributes: str) -> Transcript:
    values: dict[str, list[str]] = defaultdict(list)
    if _IS_GFF3.match(attributes):
        for key, _, listed in (pair.partition("=") for pair in attributes.split(";")):
            values[key.strip()] += [unquote(value.strip()) for value in listed.split(",")]
    else:
        for key, quoted, bare in _GTF_PAIR.findall(attributes):
            values[key].append(quoted or bare)
    own = "".join(values["transcript_id"][:1]) or re.sub(r"^(transcript:|rna-)", "", unquote(owner.split("\n")[0]))
    version = "".join((values["transcript_version"] or values["version"])[:1])
    if version and not own.endswith(f".{version}"):
        own += f".{version}"
    twins = (value.rpartition(":")[2] for key in _TWIN_KEYS for value in values[key])
    others = dict.fromkeys(twin for twin in twins if twin != own and _TRANSCRIPT_ACCESSION.fullmatch(twin))
    tags = frozenset(tag.replace(" ", "_") for tag in values["tag"] if tag)
    return transcript._replace(id=own, tags=tags, other_ids=tuple(others))
