"""What a cell holds, and what a header promises."""

import re
from collections.abc import Collection
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from splicesite.formats.tables.delimited import CellTest, header_key
from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import HgvsName, WrittenAlleles, plain_text, read_name, read_position
from splicesite.reference.reference import Reference

# In lower case. A dash is missing too, except where it is an allele of no bases.
_MISSING = {"", ".", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "\\n", "c.?", "g.?"}
ACCESSION = re.compile(r"\b(?:[NX][MR]_\d+|ENS[A-Z]*T\d+|LRG_\d+t\d+)(?:\.\d+)?", re.IGNORECASE)
_LOCATION = re.compile(r"([^\s:]+):(\d[\d,]*)(?:-(\d[\d,]*))?")
PERSON = "sample|patient|proband|individual|subject|participant|case|family|specimen"
NUMBERED_PERSON = re.compile(rf"\b(?:{PERSON})[-_ #]*[A-Z]?\d+\b", re.IGNORECASE)
NAME_WITHOUT_C = re.compile(r"[-*]?\d[-+*_\d]*(del|dup|ins|inv|[ACGT]>)")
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
# A title or a row may well have a word such as "genome" or "case", so the lesser roles don't show a header.
_TELLING = ("chrom", "pos", "end", "ref", "alt", "ref_and_alt", "vcf_pos", "vcf_ref", "vcf_alt")
_KNOWN = set().union(*(KEYS[role] for role in (*_TELLING, "variant", "transcript", "gene", "id")))
_BESIDE_A_GENE = KEYS["variant"] | KEYS["gene"] | {"", "in", "of", "the", "result", "results"}
ASSEMBLY_WORD = re.compile(r"grch\d\d|hg\d\d|b3[78]|t2t|chm13")
# As in Second variant, Variant 2 and pandas' cDNA.1. It passes over the numbers of an accession.
_ORDINAL = re.compile(rf"({ACCESSION.pattern})|(?<![a-z])(?:first|second|third|1st|2nd|3rd)|(?<!\d)\d(?!\d)", re.I)


class Location(NamedTuple):
    """Each part as it was written. `end` may be ""."""

    contig: str
    pos: str
    end: str


def allele_or_empty(cell: str) -> str:
    return "" if cell.lower() in _MISSING else cell


def text_or_empty(cell: str) -> str:
    return "" if cell == "-" else allele_or_empty(cell)


def holds_variant(cells: list[str]) -> bool:
    has_alleles = len(list(islice(filter(is_allele, cells), 2))) == 2 and any(map(is_number, cells))
    return has_alleles or any(map(_is_whole_name, cells)) or (len(cells) > 1 and any(map(as_location, cells)))


def _is_whole_name(cell: str) -> bool:
    """A place with no change, as c.223 is, may be what is left of a name that was cut at a space."""
    name = as_name(cell)
    return bool(name.description.strip("0123456789+-*_()[]")) if isinstance(name, HgvsName) else name is not None


@lru_cache(4096)
def as_name(cell: str) -> HgvsName | WrittenAlleles | None:
    try:
        name = read_name(cell)
    except Unplaced:
        return None
    return name if isinstance(name, WrittenAlleles) or re.match(r"[-*(\[]*\d", name.description) else None


def is_genomic(cell: str) -> bool:
    """Whether it is a name that counts along a contig, and not along a transcript."""
    name = as_name(cell)
    return isinstance(name, WrittenAlleles) or (name is not None and name.kind in "gm")


def is_on_transcript(cell: str) -> bool:
    return as_name(cell) is not None and not is_genomic(cell)


def lacks_reference(cell: str) -> bool:
    """As c.88G>A and g.101del do."""
    name = as_name(cell)
    return isinstance(name, HgvsName) and not name.references


@lru_cache(4096)
def is_allele(cell: str) -> bool:
    return bool(re.fullmatch(r"[ACGTN]+(,[ACGTN]+)*|-", plain_text(allele_or_empty(cell)).upper()))


def split_alleles(cell: str) -> list[str]:
    """REF and then each ALT, from G/A or G>A."""
    return re.split(" ?[/>] ?", plain_text(cell))


def is_number(cell: str) -> bool:
    return read_position(cell) is not None


def as_location(cell: str) -> Location | None:
    found = _LOCATION.fullmatch(cell)
    return Location(found[1], found[2], found[3] or "") if found else None


# What a column must hold for its header to be believed.
CONTENT: dict[str, CellTest] = {
    **dict.fromkeys(("pos", "end", "vcf_pos"), is_number),
    **dict.fromkeys(("ref", "alt", "vcf_ref", "vcf_alt"), is_allele),
    "location": as_location,
    "variant": as_name,
    "ref_and_alt": lambda cell: len(alleles := split_alleles(cell)) > 1 and all(map(is_allele, alleles)),
}


def key_of(header: str) -> str:
    """Position (hg19) and POS_hg38 are both positions, and so are rivals. cDNA (NM_000022.4) is cDNA."""
    return ASSEMBLY_WORD.sub("", header_key(ACCESSION.sub("", plain_text(header))))


def without_ordinal(header: str) -> str:
    return _ORDINAL.sub(r"\1", header)


def ordinal_of(header: str) -> str:
    """To sort by: none, then the first, and so on."""
    marks = "".join(found[0] for found in _ORDINAL.finditer(header) if not found[1]).lower()
    return {"first": "1", "second": "2", "third": "3"}.get(marks, marks)


def n_known_headers(cells: list[str], stated: Collection[str] = ()) -> int:
    return sum(key_of(cell) in _KNOWN or (not is_number(cell) and header_key(cell) in stated) for cell in cells)


@lru_cache(4096)
def accessions_in(cell: str) -> tuple[str, ...]:
    """Of transcripts, if the cell holds nothing else but perhaps a gene's symbol."""
    rest = re.findall(r"[^\s,;|&/():]+", ACCESSION.sub("", cell))
    return tuple(ACCESSION.findall(cell)) if len(rest) < 2 and not as_name(cell) else ()


def accessions_among(text: str) -> list[str]:
    """Those that a title or a header names. Programs that tidy headers write cDNA_NM_000022.4, or NM 000022.4."""
    spaced = re.sub(r"(?<![A-Z])([NX][MR])[ _.](?=\d{6})", r" \1_", text.upper())
    return list(dict.fromkeys(ACCESSION.findall(spaced)))


class KnownNames:
    """What the annotation says of a word. A database repeats a gene for each variant, so answers are remembered."""

    def __init__(self, reference: Reference) -> None:
        self.reference = reference
        self._table = table = reference.transcripts
        self.rows = lru_cache(4096)(table.named if table is not None else lambda name: [])
        symbols = [name for name in table.gene_names if not name.isdigit()] if table is not None else []
        self._symbols, self._by_upper_case = set(symbols), {name.upper(): name for name in symbols}

    def gene_of(self, word: str) -> str:
        rows = self.rows(word)
        return self._table.gene_names[self._table.gene[rows[0]]] if rows and self._table is not None else ""

    def is_transcript(self, word: str) -> bool:
        if self._table is None or is_number(word) or not self.rows(word):
            return False
        first = self._table[self.rows(word)[0]]
        return word.casefold() not in (first.gene_name.casefold(), first.gene_id.casefold()) and any(
            word.partition(".")[0] == known.partition(".")[0] for known in (first.id, *first.other_ids)
        )

    def is_gene(self, word: str) -> bool:
        return not accessions_in(word) and bool(self.rows(word)) and not self.is_transcript(word)

    def genes_among(self, text: str, in_any_case: bool = False) -> list[str]:
        """As the annotation spells them. Many symbols are English words, so case counts unless there is a digit."""
        words = re.findall(r"\w[\w.-]*\w", text) + re.findall(r"[^\W_]{2,}", text)
        words = [word for word in words if in_any_case or word in self._symbols or not word.isalpha()]
        genes = (word if word in self._symbols else self._by_upper_case.get(word.upper()) for word in words)
        return list(dict.fromkeys(filter(None, genes)))

    def gene_alone(self, text: str) -> list[str]:
        """In any case, if the text says no more than "Variants in BRCA2" does."""
        words = [word for word in re.findall(r"[^\W_]+(?:[.-][^\W_]+)*", text) if key_of(word) not in _BESIDE_A_GENE]
        return self.genes_among(words[0], in_any_case=True)[:1] if len(words) == 1 else []
