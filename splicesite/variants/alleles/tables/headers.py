"""What a column's header promises."""

import re

from splicesite.formats.tables.delimited import header_key
from splicesite.hgvs.names import plain_text
from splicesite.variants.alleles.tables.cells import ACCESSION

# For each role, headers without case or punctuation. One of an earlier group is preferred; those of a group are rivals.
_HEADERS = {
    "contig": ["chrom chr chromosome chromosomename chrname contig seqname seqnames"],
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
    "location": ["location locus mutationgenomeposition position pos genomicposition coordinate coordinates"],
    "vep_allele": ["allele"],
    "vep_input": ["uploadedallele", "uploadedvariation"],
    "vep_extra": ["extra"],
    "type": ["varianttype", "variantclass", "type"],
    "assembly": ["assembly assemblyversion ncbibuild build genomebuild grch genome referencegenome genomeversion"],
    "name": [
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
    "gene": ["genesymbol symbol hugosymbol genename hgncsymbol", "gene genes", "geneid geneaffected", "dbid"],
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
_GROUPS = {role: [set(group.split()) for group in groups] for role, groups in _HEADERS.items()}
# A title or a row may well have a word such as "genome" or "case", so the lesser roles don't show a header.
_TELLING = ("contig", "pos", "end", "ref", "alt", "vcf_pos", "vcf_ref", "vcf_alt", "name", "transcript", "gene", "id")
_KNOWN = {key for role in _TELLING for group in _GROUPS[role] for key in group}
ASSEMBLY_WORD = re.compile(r"grch\d\d|hg\d\d|b3[78]|t2t|chm13")


def key_of(header: str) -> str:
    """Position (hg19) and POS_hg38 are both positions, and so are rivals. cDNA (NM_000022.4) is cDNA."""
    return ASSEMBLY_WORD.sub("", header_key(ACCESSION.sub("", plain_text(header))))


def groups_of(role: str) -> list[set[str]]:
    return _GROUPS[role]


def n_known_headers(cells: list[str]) -> int:
    return sum(key_of(cell) in _KNOWN for cell in cells)
