"""Finding a table's header, what each of its cells promises, and what its headings state of the rows below."""

import re
from collections.abc import Collection
from typing import NamedTuple

from splicesite.formats.tables.delimited import CellTest, Row, header_key, with_row_names
from splicesite.hgvs.names import plain_text
from splicesite.reference.assemblies import assembly_in
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import (
    ACCESSION,
    KnownNames,
    accessions_among,
    as_location,
    as_name,
    holds_variant,
    is_allele,
    is_number,
    split_alleles,
)

# For each role, headers without case or punctuation. One of an earlier group is preferred; those of a group are rivals.
_HEADERS = {
    "chrom": ["chrom chr chromosome chromosomename chrname contig seqname seqnames"],
    "pos": [
        "pos position genomicposition coordinate",
        "start startposition startpos chromosomestart genomestart",
        "bp",
        "location",
    ],
    "end": ["end endposition endpos stop chromosomeend genomestop"],
    "ref": [
        "ref reference refallele referenceallele refbase referencebase",
        "referencegenomeallele genomicwtallele genomicwtalleleseq",
        "givenref",
    ],
    "alt": [
        "alt alternate alternative altallele alternateallele alternativeallele altbase alternatebase tumorseqallele2",
        "mutatedtoallele genomicmutallele genomicmutalleleseq tumourseqallele2",
        "variantallele varallele mutantallele tumorallele tumourallele observedallele obs var mut",
        "tumorseqallele1 tumourseqallele1",
    ],
    "other_alt": ["tumorseqallele1 tumourseqallele1", "tumorseqallele2 tumourseqallele2"],
    # These three go together: a VCF spells an indel from another position than a MAF does.
    "vcf_pos": ["positionvcf vcfpos"],
    "vcf_ref": ["referenceallelevcf vcfref"],
    "vcf_alt": ["alternateallelevcf vcfalt"],
    # A contig and a position or a range in one cell.
    "location": [
        "location locus mutationgenomeposition position pos genomicposition coordinate coordinates chrpos chrompos"
    ],
    "ref_and_alt": ["refalt refaltallele refaltalleles referencealternate referencealternative refvar"],
    "strand": ["strand chromosomestrand genomicstrand allelestrand orientation"],
    "vep_allele": ["allele"],
    "vep_input": ["uploadedallele", "uploadedvariation"],
    "vep_extra": ["extra"],
    "type": ["varianttype", "variantclass", "type"],
    "assembly": ["assembly assemblyversion ncbibuild build genomebuild grch genome referencegenome genomeversion"],
    "variant": [
        "hgvs hgvsname hgvsnomenclature",
        "hgvsc hgvscdna chgvs cdna cdnachange cdot cchange cnomen cdschange codingchange nucleotidechange dnachange",
        "variantontranscriptdna dnachangecdna cdnavariant mutationcds",
        "hgvsg ghgvs genomicchange genomicvariant variantongenomedna dnachangegenomic",
        "variant variants variantname variation mutation mutations",
        "name names variantid",
    ],
    "transcript": [
        "transcript transcriptid refseqtranscript transcriptaccession transcriptaffected",
        "refseq refseqid accession accessionnumber",
        "feature",
    ],
    "gene": ["genesymbol symbol hugosymbol genename genenames hgncsymbol", "gene genes", "geneid geneaffected", "dbid"],
    "id": [
        "id ids identifier",
        "variantid uploadedvariation icgcmutationid genomicmutationid",
        "name",
        "rsid",
        "sample sampleid samplename tumorsamplebarcode tumoursamplebarcode",
        "patient patientid",
    ],
    "sample": [
        "sample samples sampleid samplename tumorsamplebarcode tumoursamplebarcode icgcsampleid idsample",
        "cosmicsampleid ind patient patientid patientno patientnumber individual individualid proband probandid",
        "case caseid subject subjectid participant participantid donorid icgcdonorid family familyid",
        "tumorsample tumoursample tumorsampleid tumoursampleid specimen specimenid iid barcode",
    ],
}
GROUPS = {role: [set(group.split()) for group in groups] for role, groups in _HEADERS.items()}
KEYS = {role: set().union(*groups) for role, groups in GROUPS.items()}
# What a column must hold for its header to be believed.
CONTENT: dict[str, CellTest] = {
    **dict.fromkeys(("pos", "end", "vcf_pos"), is_number),
    **dict.fromkeys(("ref", "alt", "vcf_ref", "vcf_alt"), is_allele),
    "location": as_location,
    "ref_and_alt": lambda cell: len(alleles := split_alleles(cell)) > 1 and all(map(is_allele, alleles)),
}
# A title or a row may well have a word such as "genome" or "case", so the lesser roles don't show a header.
_TELLING = ("chrom", "pos", "end", "ref", "alt", "ref_and_alt", "vcf_pos", "vcf_ref", "vcf_alt")
_KNOWN = set().union(*(KEYS[role] for role in (*_TELLING, "variant", "transcript", "gene", "id")))
_ASSEMBLY_WORD = re.compile(r"grch\d\d|hg\d\d|b3[78]|t2t|chm13")
# As in Second variant, Variant 2 and pandas' cDNA.1. It passes over the numbers of an accession.
_ORDINAL = re.compile(rf"({ACCESSION.pattern})|(?<![a-z])(?:first|second|third|1st|2nd|3rd)|(?<!\d)\d(?!\d)", re.I)


class VariantLayout(NamedTuple):
    """The first `n_skipped` rows are titles and the header. `body` has the first rows after those."""

    header: list[str]
    body: list[list[str]]
    n_skipped: int
    # The line of the header, or else of the first row.
    line: int
    width: int

    def title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self.body]

    def called(self, column: int) -> str:
        return quote(self.title(column)) if self.title(column) else f"column {column + 1}"

    def handle(self, column: int) -> str:
        """What to call a column in `--column`: its header, if no other has it and a shell needs no quotes for it."""
        title = self.title(column)
        is_unique = list(map(header_key, self.header)).count(header_key(title)) == 1
        return title if is_unique and re.fullmatch(r"[A-Za-z][\w.]{0,39}", title) else str(column + 1)


def key_of(header: str) -> str:
    """Position (hg19) and POS_hg38 are both positions, and so are rivals. cDNA (NM_000022.4) is cDNA."""
    return _ASSEMBLY_WORD.sub("", header_key(ACCESSION.sub("", plain_text(header))))


def without_ordinal(header: str) -> str:
    return _ORDINAL.sub(r"\1", header)


def ordinal_of(header: str) -> str:
    """To sort by: none, then the first, and so on."""
    marks = "".join(found[0] for found in _ORDINAL.finditer(header) if not found[1]).lower()
    return {"first": "1", "second": "2", "third": "3"}.get(marks, marks)


def n_known_headers(cells: list[str], stated: Collection[str] = ()) -> int:
    return sum(key_of(cell) in _KNOWN or (not is_number(cell) and header_key(cell) in stated) for cell in cells)


def find_layout(rows: list[Row], stated: Collection[str]) -> VariantLayout:
    """`rows` are the first that hold anything, comments included, since a header may start with #."""
    start = next((n for n, row in enumerate(rows) if not row.is_comment and holds_variant(row.cells)), len(rows))
    at = _header_row(rows, start, stated)
    n_skipped = 0 if at is None else at + 1
    body = [row.cells for row in rows[n_skipped:] if not row.is_comment]
    header = [] if at is None else with_row_names(rows[at].cells, body, _promised)
    line = rows[start if at is None and start < len(rows) else at or 0].line
    return VariantLayout(header, body, n_skipped, line, max(1, *map(len, [header, *body])))


def _promised(title: str) -> CellTest | None:
    tests = CONTENT | {"variant": as_name}
    return next((test for role, test in tests.items() if key_of(title) in KEYS[role]), None)


def _header_row(rows: list[Row], start: int, stated: Collection[str]) -> int | None:
    """Of the rows before the first variant: the one with most known headers, or else the last made only of words."""

    def is_wordy(cells: list[str]) -> bool:
        cells = [_ASSEMBLY_WORD.sub("", cell.lower()) for cell in cells]
        return not any(is_number(cell) or re.search(r"\d\d|^rs\d|>", cell) for cell in cells)

    width = len(rows[min(start, len(rows) - 1)].cells)
    candidates = [n for n in range(start) if not rows[n].is_comment or len(rows[n].cells) >= width]
    if known := [n for n in candidates if n_known_headers(rows[n].cells, stated)]:
        return max(known, key=lambda n: (n_known_headers(rows[n].cells, stated), not rows[n].is_comment, n))
    wordy = [n for n in candidates if not rows[n].is_comment and is_wordy(rows[n].cells) and start < len(rows)]
    # In a plain list, a later line of words is more likely a bad name than a header.
    return (wordy[0] if width == 1 else wordy[-1]) if wordy and (width > 1 or wordy[0] == candidates[0]) else None


class Heading(NamedTuple):
    """What the titles, comments and headers so far state. `gene` is None if they leave it in doubt."""

    transcript: str = ""
    gene: str | None = ""
    assembly: str | None = None

    def after(self, lines: list[str], header_of_names: str, known: KnownNames) -> "Heading":
        """The same below some more such lines."""
        lines = [*lines, header_of_names]
        now = self._replace(assembly=_stated_assembly(lines[:-1]) or self.assembly)
        if accessions := accessions_among(header_of_names) or accessions_among(" ".join(lines)):
            return now._replace(transcript=accessions[0] if len(accessions) == 1 else "", gene="")
        genes = known.genes_among(" ".join(lines))
        if len(genes) == 1 and any(genes[0] in line and len(re.findall(r"\w+", line)) <= 3 for line in lines):
            return now._replace(gene=genes[0])
        # A sentence that names another gene may be a heading, or only a remark.
        return now._replace(gene=None) if set(genes) - {self.gene or known.gene_of(self.transcript)} else now


def _stated_assembly(lines: list[str]) -> str | None:
    """A line that is about the assembly counts first. One that tells of a conversion may name the old assembly."""
    lines = [line for line in lines if not re.search(r"lift|convert|remap|\bfrom\b|\bnot\b", line, re.IGNORECASE)]
    about = [line for line in lines if re.match(r"\W*(ncbi.?|genome.?)?(assembly|build|reference)", line, re.I)]
    return assembly_in(" ".join(about)) or assembly_in(" ".join(lines))
