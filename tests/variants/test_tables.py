"""Tables as databases and annotators write them. The headers are theirs, and the rows are made up."""

import csv
import subprocess

import pytest
from openpyxl import load_workbook

import splicesite
from splicesite import InputError, UsageError
from splicesite.reference import assemblies
from tests.helpers import fasta, reverse_complement, rows_of, vcf
from tests.hgvs.toy_reference import CONTIGS, LENGTH, annotation

BASES = CONTIGS["chr1"]
SNV, DELETION, INSERTION = (231, "G", "A"), (231, "GT", "G"), (232, "T", "TCC")
CODING, OTHER = "NM_000001.2", "NR_000002.1"
MAF = "Hugo_Symbol|NCBI_Build|Chromosome|Start_Position|End_Position|Variant_Type|Reference_Allele|Tumor_Seq_Allele1|"
MAF += "Tumor_Seq_Allele2|Tumor_Sample_Barcode"
VEP = "#Uploaded_variation|Location|Allele|Gene|Feature|Feature_type|Consequence|Extra"
ICGC = "icgc_mutation_id|icgc_donor_id|chromosome|chromosome_start|chromosome_end|chromosome_strand|assembly_version|"
ICGC += "reference_genome_allele|mutated_from_allele|mutated_to_allele|gene_affected|transcript_affected"
CLINVAR = "#AlleleID|Name|GeneID|GeneSymbol|Assembly|ChromosomeAccession|Chromosome|Start|Stop|ReferenceAllele|"
CLINVAR += "AlternateAllele|PositionVCF|ReferenceAlleleVCF|AlternateAlleleVCF"
LOVD = """### LOVD-version 3000-290 ### Full data download ### To import, do not remove or alter this header ###
# charset = UTF-8

## Genes ## Do not remove or alter this header ##
"{{id}}"|"{{name}}"|"{{chromosome}}"
"PLUS"|"a \\"made-up gene"|"1"

## Transcripts ## Do not remove or alter this header ##
"{{id}}"|"{{geneid}}"|"{{id_ncbi}}"
"00000007"|"PLUS"|"NM_000001.2"

## Screenings ## Do not remove or alter this header ##
"{{id}}"|"{{individualid}}"
"001"|"0051"
"002"|"0052"

## Variants_On_Genome ## Do not remove or alter this header ##
## Count = 3
"{{id}}"|"{{allele}}"|"{{chromosome}}"|"{{position_g_start}}"|"{{VariantOnGenome/DNA}}"|"{{VariantOnGenome/DNA/hg38}}"
"01"|"1"|"1"|"231"|"g.231G>A"|"g.331G>A"
"02"|"0"|"1"|"232"|"g.232del"|""
"03"|"3"|"1"|"232"|"g.232_233insCC"|"g.332_333insCC"

## Variants_On_Transcripts ## Do not remove or alter this header ##
"{{id}}"|"{{transcriptid}}"|"{{VariantOnTranscript/DNA}}"|"{{VariantOnTranscript/RNA}}"
"01"|"00000007"|"c.30+1G>A"|"r.spl"
"02"|"00000007"|"c.30+2del"|"r.spl"

## Screenings_To_Variants ## Do not remove or alter this header ##
"{{screeningid}}"|"{{variantid}}"
"001"|"01"
"002"|"02"
"""


@pytest.fixture
def files(put):
    return {"genome": put("g.fa", fasta(CONTIGS)), "annotation": put("g.gtf", annotation())}


@pytest.fixture
def table(put):
    return lambda *lines: put("table.txt", "\n".join(lines).replace("|", "\t") + "\n")


@pytest.fixture
def run(files, table):
    return lambda *lines, **options: list(splicesite.predict(table(*lines), **files, **options))


@pytest.fixture
def grch37(monkeypatch):
    """The toy genome passes for GRCh37."""
    monkeypatch.setitem(assemblies._BY_LENGTH, LENGTH, "GRCh37")


def alleles(rows):
    return [row[1:4] if row.pos else row.status for row in rows]


def shifted(count=24):
    """Positions, each with the base that lies three further on for its REF."""
    return [(pos, BASES[pos + 2], "ACGT"["CGTA".index(BASES[pos + 2])]) for pos in range(240, 240 + 7 * count, 7)]


FORMATS = {
    "vcf2maf": [
        "#version 2.4",
        f"{MAF}|HGVSc|Transcript_ID|all_effects|Allele|Gene|Feature|RefSeq|vcf_id|vcf_pos",
        *(
            f"PLUS|GRCh37|1|{cells}|ENST01|PLUS,x,,ENST01,NR_000002.1;|A|ENSG01|ENST01|{OTHER},{CODING}|.|{pos}"
            for cells, pos in (
                ("231|231|SNP|G|G|A|a|c.30+1G>A", 231),
                ("232|232|DEL|T|T|-|b|c.30+2del", 231),
                ("232|233|INS|-|-|CC|c|c.30+2_30+3insCC", 232),
            )
        ),
    ],
    "ICGC": [
        ICGC,
        "MU1|DO1|1|231|231|1|GRCh37|G|G|A|ENSG01|",
        "MU2|DO2|1|232|232|1|GRCh37|T|T|-||",
        "MU3|DO3|1|233|233|1|GRCh37|-|-|CC||",
    ],
    "COSMIC": [
        "GENE_SYMBOL|TRANSCRIPT_ACCESSION|SAMPLE_NAME|GENOMIC_MUTATION_ID|MUTATION_CDS|CHROMOSOME|GENOME_START|"
        "GENOME_STOP|STRAND|HGVSG|GENOMIC_WT_ALLELE|GENOMIC_MUT_ALLELE",
        "PLUS|ENST01.1|a|COSV1|c.30+1G>A|1|231|231|+|1:g.231G>A|G|A",
        "PLUS|ENST01.1|b|COSV2|c.?|1|232|232|+|1:g.232del|T|",
        "PLUS|ENST01.1|c|COSV3|c.30+2_30+3insCC|1|232|233|+|1:g.232_233insCC||CC",
    ],
    "COSMIC's older export": [
        "Gene name|Accession Number|Sample name|Mutation CDS|GRCh|Mutation genome position|HGVSC|HGVSG",
        "PLUS_ENST01|ENST01.1|a|c.30+1G>A|37|1:231-231|ENST01.1:c.30+1G>A|1:g.231G>A",
        f"PLUS|{CODING}|b|c.30+2del|37|1:232-232|{CODING}:c.30+2del|null",
        "PLUS|ENST01.1|c|c.?|37|1:232-233||1:g.232_233insCC",
    ],
    "COSMIC's census": [
        "GENE_NAME|GENOMIC_WT_ALLELE_SEQ|GENOMIC_MUT_ALLELE_SEQ|Mutation genome position GRCh38|"
        "Mutation genome position GRCh37",
        "PLUS|G|A|1:331-331|1:231-231",
        "PLUS|T||1:332-332|1:232-232",
        "PLUS||CC|1:332-333|1:232-233",
    ],
    "ClinVar": [
        CLINVAR,
        f"1|{CODING}(PLUS):c.30+1G>A|7|PLUS|GRCh37|NC_000001.10|1|231|231|na|na|231|G|A",
        f"2|{CODING}(PLUS):c.30+2del|7|PLUS|GRCh37|NC_000001.10|1|232|232|T|-|-1|na|na",
        f"3|{CODING}(PLUS):c.30+2_30+3insCC|7|PLUS|na|na|na|-1|-1|na|na|-1|na|na",
    ],
    "LOVD": [LOVD],
    "LOVD's view": [
        "Effect|Exon|DNA change (cDNA)|DNA change (genomic) (hg19)|DNA change (hg38)|Published as|DB-ID",
        "+/.|1i|c.30+1G>A|g.231G>A|g.331G>A|-|PLUS_000001",
        "+/.|1i|c.?|g.232del|g.332del|-|PLUS_000002",
        "+/.|1i|c.30+2_30+3insCC|-|-|c.40+2insCC|PLUS_000003",
    ],
    "VEP": [
        "## ENSEMBL VARIANT EFFECT PREDICTOR v110.1",
        "## assembly version GRCh37.p13",
        *["## IMPACT : Subjective impact classification of consequence type"] * 80,
        VEP,
        f"rs1|1:231|A|7|{CODING}|Transcript|splice_donor_variant|IMPACT=HIGH;STRAND=1",
        "1_231_GT/G|1:232|-|-|ENSR00000001|RegulatoryFeature|regulatory_region_variant|IMPACT=MODIFIER",
        "1_233_-/CC|1:232-233|CC|-|-|-|intergenic_variant|IMPACT=MODIFIER",
    ],
    "VEP with names": [
        VEP,
        f"a|1:231|A|7|{CODING}|Transcript|x|HGVSc={CODING}:c.30+1G>A;REF_ALLELE=G",
        f"b|1:232|-|7|{CODING}|Transcript|x|HGVSc={CODING}:c.30+2del",
        f"c|1:232-233|CC|7|{CODING}|Transcript|x|HGVSc={CODING}:c.30+2_30+3insCC",
    ],
    "VEP on the web": [
        "#Uploaded_variation|Location|Allele|SYMBOL|Gene|Feature|HGVSc|REF_ALLELE|UPLOADED_ALLELE|MANE_SELECT",
        f".|1:231-231|A|PLUS|ENSG01|ENST01.1|ENST01.1:c.30+1G>A|G|G/A/T|{CODING}",
        f".|1:232-232|-|PLUS|ENSG01|ENST01.1|-|T|GT/G|{CODING}",
        f".|1:232-233|CC|PLUS|ENSG01|ENST01.1|-|-|T/TCC|{CODING}",
    ],
    "headers that mislead": [
        "Chr|Position|Start|Reference|Ref allele|Alt|Transcript",
        "1|intron 1|231|Smith 2020|G|A|canonical",
        "1|intron 1|231|Smith 2020|GT|G|canonical",
        "1|intron 1|232|this study|T|TCC|canonical",
    ],
    "both assemblies": ["chr|pos_hg38|pos_hg19|ref|alt", "1|331|231|G|A", "1|331|231|GT|G", "1|332|232|T|TCC"],
}


@pytest.mark.parametrize("name", FORMATS)
def test_formats(run, grch37, caplog, name):
    rows = run(*FORMATS[name], strict=True)
    assert alleles(rows) == [SNV, DELETION, INSERTION]
    assert {row.transcript for row in rows} == {CODING}
    assert not any("disagree" in (row.note or "") for row in rows)
    assert ("not used" in caplog.text) == name.startswith("LOVD")  # it has names for other assemblies, and as published


def test_lovd_keeps_its_lines_and_individuals_and_needs_no_known_assembly(run):
    rows = run(LOVD)
    assert [(row.line, row.id, row.nearby) for row in rows[:2]] == [(20, "01", None), (21, "02", None)]
    assert alleles(rows) == [SNV, DELETION, INSERTION]
    # The last has no c. name to choose between its two assemblies by.
    assert ["disagree" in (row.note or "") for row in rows] == [False, False, True]


def test_vep_that_does_not_tell_an_insertion_from_a_substitution(run):
    rows = run(VEP, "a|1:232-233|CC|-|-|-|x|-", "b|1:232-233|CC|-|-|-|x|VARIANT_CLASS=substitution")
    assert alleles(rows) == ["ambiguous_name", (232, "TA", "CC")]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("SNP|G|A|-", [SNV]),
        ("SNP|G|-|A", [SNV]),
        ("SNP|G|T|A", [(231, "G", "T"), SNV]),
        ("SNP|G|A|A", [SNV]),
        ("DEL|G|A|-", [SNV, (228, "AG", "A")]),
        *((f"SNP|G|A|{missing}", [SNV]) for missing in ("NA", "nan", "N/A", "NULL", ".", "")),
        ("INS|NA|NA|CC", ["unreadable_name"]),
        ("SNP|G|G|NA", ["no_change"]),
    ],
)
def test_tumour_alleles(run, cells, expected):
    assert alleles(run(MAF, f"PLUS|.|1|231|231|{cells}|a")) == expected


def test_a_name_may_be_of_the_other_tumour_allele(run):
    rows = run(f"{MAF}|HGVSc|HGVSg", "PLUS|.|1|231|231|SNP|G|T|A|a|c.30+1G>A|1:g.231G>A")
    assert [(row.alt, row.status, "disagree" in (row.note or "")) for row in rows] == [
        (alt, "ok", False) for alt in "TA"
    ]


def test_a_name_may_be_on_the_other_copy_of_its_gene(put, table):
    on_one = "".join(line for line in annotation().splitlines(keepends=True) if line.startswith("chr1"))
    genes = put("g.gtf", on_one.replace("chr1", "chrX") + on_one.replace("chr1", "chrY"))
    path = table("chr|pos|ref|alt|hgvs", *(f"{contig}|231|G|A|{CODING}:c.30+1G>A" for contig in "XY"))
    rows = splicesite.predict(path, genome=put("g.fa", fasta({"chrX": BASES, "chrY": BASES})), annotation=genes)
    assert [(row.chrom, row.hgvs_c) for row in rows] == [("chrX", "c.30+1G>A"), ("chrY", "c.30+1G>A")]


def test_a_row_with_no_chromosome_goes_by_its_name(run):
    assert alleles(run("chr|pos|ref|alt|hgvs", "NA|231|G|A|PLUS:c.30+1G>A", "NA|231|G|A|")) == [SNV, "unknown_contig"]


def test_an_empty_id_gives_way_to_the_next(run):
    rows = run(f"{MAF}|variant_id", "PLUS|.|1|231|231|SNP|G|G|A|T1|.", "PLUS|.|1|231|231|SNP|G|G|A|T2|v")
    assert [row.id for row in rows] == ["T1", "v"]


@pytest.mark.parametrize("header", ["Sample", "Patient ID", "Tumor_Sample_Barcode", "icgc_donor_id"])
def test_alleles_of_two_samples_are_not_neighbours(run, header):
    def nearby(second):
        return [row.nearby for row in run(f"id|{header}|HGVS", "a|P1|PLUS:c.30+3A>C", f"b|{second}|PLUS:c.30+5G>A")]

    assert (nearby("P1"), nearby("P2")) == (["235G>A", "233A>C"], [None, None])


@pytest.mark.parametrize(
    "lines",
    [
        ["Gene|NM number|cDNA", f"PLUS|{OTHER}|n.80+1G>A"],
        ["Gen|Isoform|Befund", f"PLUS|PLUS ({OTHER})|n.80+1G>A"],
        ["Transcript|Used|Variant", f"main|{OTHER}|PLUS:n.80+1G>A"],
        ["Ensembl|RefSeq|cDNA", f"ENST01|{OTHER}|n.80+1G>A"],
        ["Isoform|Variant", f"{OTHER}|chr1:g.231G>A"],
        ["chr|pos|ref|alt|isoform", f"1|231|G|A|{OTHER}"],
        ["chr|pos|ref|alt|hgvs", f"1|231|G|A|{OTHER}:n.80+1G>A"],
    ],
)
def test_the_transcript_that_a_row_names_is_used(run, lines):
    assert [(row.transcript, row.hgvs_c) for row in run(*lines)] == [(OTHER, "n.80+1G>A")]


def test_a_transcript_that_is_not_used_is_told(run):
    header = "chr|pos|ref|alt|transcript"
    lacking, elsewhere = run(header, "1|231|G|A|NM_9.1", "1|231|G|A|NM_000003.2")
    assert lacking.transcript == elsewhere.transcript == CODING
    assert "has no 'NM_9.1'" in lacking.note and "lies outside 'NM_000003.2'" in elsewhere.note
    assert alleles(run("Gene|NM number|cDNA", "PLUS|NM_9.1|c.30+1G>A")) == ["unknown_transcript"]
    assert run(header, f"1|231|G|A|{OTHER}", transcripts=CODING)[0].transcript == CODING
    with pytest.raises(InputError, match="'old' and 'new' could each hold the transcript"):
        run("old|new|cDNA", f"NM_000003.2|{CODING}|c.30+1G>A")


def test_the_columns_are_told_once(cli, files, table):
    path = table("Gene|NM number|cDNA", *[f"PLUS|{CODING}|c.30+1G>A"] * 3)
    done = cli("annotate", path, "--genome", files["genome"], "--annotation", files["annotation"])
    assert done.err.count("took the variant from 'cDNA'; transcript from 'NM number'; gene from 'Gene'.") == 1


@pytest.mark.parametrize(
    ("lines", "expected", "note"),
    [
        (["chr|pos|ref|alt|hgvs", "1|235|G|A|PLUS:c.30+1G>A"], (235, "G", "A"), "the position was judged"),
        (["chr|pos|ref|alt|hgvs", "1|231|G|A|PLUS:c.30+1C>A"], SNV, "does not fit the reference"),
        (["chr|pos|ref|alt|hgvs", "1|231|G|A|MINUS:c.30+1G>A"], "name_mismatch", "disagree"),
        (["chr|pos|ref|alt|hgvs", "1|235|G|A|chr1:g.231G>A"], "name_mismatch", "disagree"),
        (["chr|pos|ref|alt|hgvs", "1|231|C|A|PLUS:c.30+1G>A"], "ref_mismatch", "is 'chr1:231 G>A'"),
        (["chr|pos|ref|alt|gene", "1|231|G|A|MINUS"], SNV, "'MINUS', lies elsewhere"),
        (["chr|pos|hgvs", "1|500|PLUS:c.30+1G>A"], SNV, "the name was judged"),
        (["Gene|cDNA variant|genomic variant", "PLUS|c.30+1G>A|chr1:g.235G>A"], SNV, "names disagree"),
        (["Gene|cDNA variant|genomic variant", "PLUS|c.30+1G>A|chr1:g.231G>A"], SNV, None),
        (["one|other", f"{CODING}:c.30+1G>A|{OTHER}:n.80+1G>A"], SNV, None),
    ],
)
def test_a_name_is_checked_against_the_position(run, lines, expected, note):
    rows = run(*lines)
    assert alleles(rows) == [expected]
    assert note in rows[0].note if note else "disagree" not in (rows[0].note or "")


@pytest.mark.parametrize(
    "lines",
    [
        *([MAF, f"PLUS|{build}|1|232|233|INS|-|-|CC|a"] for build in ("GRCh38", "38", "hg38", "36.1", "T2T-CHM13v2.0")),
        ["chr|Position (hg38)|ref|alt", "1|231|G|A"],
        ["GRCh38Chromosome|Position|ref|alt", "1|231|G|A"],
        ["chr|pos|ref|alt|Version", "1|231|G|A|GRCh38.p14"],
        ["Table 2. Variants (GRCh38)", "chr|pos|ref|alt", "1|231|G|A"],
        ["# build: hg38", "chr1-231-G-A"],
        ["Variant (hg38)", "chr1:g.231G>A"],
        ["## gnomAD for hg19", "## assembly version GRCh38.p14", VEP, "a|1:231|A|-|-|-|x|-"],
    ],
)
def test_another_stated_assembly(run, grch37, lines):
    assert alleles(run(*lines)) == ["other_assembly"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Variant|Assembly", "PLUS:c.30+1G>A|GRCh38"],
        ["# lifted over from hg38", "chr1-231-G-A"],
        ["chr|pos|ref|alt|original build|well", "1|231|G|A|hg38|B38"],
        ["Table 2 (GRCh38)", "chr|pos|ref|alt|build", "1|231|G|A|GRCh37/hg19"],
    ],
)
def test_an_assembly_that_is_not_the_positions(run, grch37, lines):
    assert alleles(run(*lines)) == [SNV]


def test_rows_of_both_assemblies_run_and_those_of_another_alone_stop(run, grch37):
    ours, other = (f"PLUS|{build}|1|231|231|SNP|G|G|A|a" for build in ("GRCh37", "GRCh38"))
    assert alleles(run(MAF, *[other] * 12, *[ours] * 12)) == ["other_assembly"] * 12 + [SNV] * 12
    with pytest.raises(InputError, match="12 of 12 positions are said to be on another assembly"):
        run(MAF, *[other] * 12)


def test_every_input_stops_at_a_wrong_assembly(run, files, put, cli):
    names = [f"chr1-{pos}-{ref}-{alt}" for pos, ref, alt in shifted()]
    maf = [MAF, *(f"PLUS|.|1|{pos}|{pos}|SNP|{ref}|{ref}|{alt}|a" for pos, ref, alt in shifted())]
    stop = f"{sum(BASES[pos - 1] != ref for pos, ref, _ in shifted())} of 24 REF alleles differ"
    for attempt in (
        lambda: list(splicesite.predict(put("v.vcf", vcf([("chr1", *row) for row in shifted()])), **files)),
        lambda: run(*maf),
        lambda: run(*maf, region="chr1:240-260"),
        lambda: run(*["PLUS:c.30+1G>A"] * 100, *names),
        lambda: run(*(f"chr1:g.{pos}{ref}>{alt}" for pos, ref, alt in shifted())),
        lambda: list(splicesite.predict(names, **files)),
        lambda: list(splicesite.annotate(names, **files)),
    ):
        with pytest.raises(InputError, match=stop):
            attempt()
    done = cli("variant", *names, "--genome", files["genome"], "--annotation", files["annotation"])
    assert (done.code, done.out) == (1, "") and stop in done.err


def test_wrong_names_on_a_transcript_stop_nothing(run):
    assert alleles(run(*["PLUS:c.30+1C>A"] * 20)) == ["ref_mismatch"] * 20
    assert alleles(run("chr|pos|ref|alt|hgvs", *["1|231|G|A|PLUS:c.30+1C>A"] * 20)) == [SNV] * 20


def test_a_vcf_that_names_another_assembly(files, put, grch37, caplog):
    def run_vcf(header, count):
        return list(splicesite.predict(put("v.vcf", vcf([("chr1", *SNV)] * count, header)), **files))

    named = "##reference=file:///hg19/Homo_sapiens_assembly38.fasta\n"
    with pytest.raises(InputError, match="the header names GRCh38"):
        run_vcf(named, 1)
    assert len(run_vcf(named + f"##contig=<ID=chr1,length={LENGTH}>\n", 1)) == 1
    assert len(run_vcf(named, 10)) == 10 and "The REF alleles fit the genome" in caplog.text


@pytest.mark.parametrize(("others", "found"), [({}, ["chrX", "chrY"]), ({"chr29": "ACGT"}, [None, None])])
def test_23_and_24_are_a_humans_x_and_y(put, table, others, found):
    genome = put("g.fa", fasta({"chrX": BASES, "chrY": BASES, "chr1": BASES} | others))
    genes = put("g.gtf", annotation().replace("chr2", "chrX"))
    path = table("chr|pos|ref|alt", "23|231|G|A", "chr24|231|G|A", "1|231|G|A")
    assert [row.chrom for row in splicesite.predict(path, genome=genome, annotation=genes)][:2] == found
    rows = splicesite.annotate(put("v.vcf", vcf([("23", *SNV), ("1", *SNV)])), genome=genome)
    assert ("unknown_contig" in {row.status for row in rows}) == bool(others)


def test_a_vcf_leaves_out_what_has_no_place_and_tells_of_each(cli, files, table, tool):
    wrong = [f"PLUS:c.30+1C>{base}" for base in "AGT"] + [f"rs{number}" for number in range(5)]
    path = table("PLUS:c.30+1G>A", *wrong, "chr1-231-GT-G")
    done = cli("annotate", path, "--genome", files["genome"], "--annotation", files["annotation"], "--format", "vcf")
    assert [line.split("\t")[:2] for line in done.out.splitlines() if line[0] != "#"] == [["chr1", "231"]] * 2
    assert all(f"line {line}: '{name}'" in done.err for line, name in enumerate(wrong, 2))
    subprocess.run([tool("bcftools"), "sort", "-"], input=done.out, text=True, check=True, capture_output=True)


class TestKeptColumns:
    LINES = ("Title", "id|chr|pos|ref|alt|Dose|Dose|", "007|1|231|G|A,T|1e5|=1+1|x", "|1|5|?|A|NA||y|z")
    TITLES = ("input_id", "chr", "input_pos", "input_ref", "input_alt", "Dose", "input_Dose", "column_8", "column_9")
    CELLS = (
        *[["007", "1", "231", "G", "A,T", "1e5", "=1+1", "x", ""]] * 2,
        ["", "1", "5", "?", "A", "NA", "", "y", "z"],
    )

    @pytest.fixture
    def found(self, files, table):
        return splicesite.predict(table(*self.LINES), **files, keep_columns=True)

    def test_in_python(self, found):
        assert [(row.line, row.columns) for row in found] == [
            (line, dict(zip(self.TITLES, cells, strict=True)))
            for line, cells in zip((3, 3, 4), self.CELLS, strict=True)
        ]
        frame = found.to_frame()
        assert tuple(frame.columns[-9:]) == self.TITLES and tuple(frame.values[:, -9:].tolist()) == self.CELLS

    def test_in_a_workbook(self, found, tmp_path):
        found.write(tmp_path / "out.xlsx")
        header, *rows = load_workbook(tmp_path / "out.xlsx").active.iter_rows()
        assert tuple(cell.value for cell in header[-9:]) == self.TITLES
        assert tuple([cell.value or "" for cell in row[-9:]] for row in rows) == self.CELLS
        assert {cell.data_type for row in rows for cell in row[-9:] if cell.value} == {"s"}

    def test_in_text(self, cli, files, table, tmp_path):
        options = table(*self.LINES), "--genome", files["genome"], "--annotation", files["annotation"], "--keep-columns"
        row = rows_of(cli("annotate", *options, "--region", "chr1").out)[0]
        assert (row["pos"], row["input_id"], row["input_Dose"]) == ("231", "007", "'=1+1")
        cli("annotate", *options, "-o", tmp_path / "out.csv")
        assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[3][-9:] == self.CELLS[2]
        assert "--format summary" in cli("annotate", *options, "--format", "tsv").err

    def test_not_for_a_vcf(self, files, put):
        with pytest.raises(UsageError, match="--keep-info"):
            list(splicesite.predict(put("v.vcf", vcf([("chr1", *SNV)])), **files, keep_columns=True))


@pytest.mark.parametrize(
    "lines",
    [
        [f"Gene|Variant ({OTHER})", "PLUS|n.5del"],
        [f"Gene|cdna_{OTHER.lower()}", "PLUS|n.5del"],
        [f"Table 1. Variants of PLUS ({OTHER})", "Gene|cDNA", "PLUS|n.5del"],
        [f"# {OTHER}", "PLUS:n.5del"],
        ["Gene|NM|cDNA", *["PLUS||c.30+1G>A"] * 220, f"PLUS|{OTHER}|n.5del"],
    ],
    ids=["header", "tidied header", "title", "list", "late column"],
)
def test_a_transcript_is_heeded_wherever_the_table_names_it(run, lines):
    (wanted,), found = run(f"{OTHER}:n.5del"), run(*lines)[-1]
    assert (found.transcript, found.pos, found.status) == (OTHER, wanted.pos, wanted.status)


def test_a_titles_transcript_leaves_other_genes_and_full_names_alone(run):
    names = ["MINUS:c.5del", f"{CODING}:c.30+1G>A"]
    assert alleles(run(f"Variants ({OTHER})|Age", *(f"{name}|3" for name in names))) == alleles(run(*names))


def test_veps_allele_is_on_the_strand_of_the_name_that_it_was_given(run):
    (deleted,) = run("MINUS:c.5del")
    pos = deleted.pos + 1
    ref = CONTIGS["chr2"][pos - 1]
    (alt,) = [base for base in "AC" if base not in (ref, reverse_complement(ref))]
    (wanted,) = run(f"chr2:g.{pos}{ref}>{alt}")
    rows = run(
        VEP,
        f"{wanted.transcript}:{wanted.hgvs_c}|2:{pos}|{reverse_complement(alt)}|g|{wanted.transcript}|Transcript|x|-",
        *[f"rs1|2:{pos}|{alt}|g|{wanted.transcript}|Transcript|x|-"] * 3,
    )
    assert alleles(rows) == [(pos, ref, alt)] * 4 and wanted.hgvs_c.endswith(reverse_complement(alt))


def test_names_under_another_header_leave_the_position_its_verdict(run):
    (unheaded,), (headed,) = (run(f"Chr|Pos|Ref|Alt|{title}", "1|231|G|A|1:g.232del") for title in ("Partner", "HGVS"))
    assert (unheaded.call, headed.status) == ("likely", "name_mismatch") and "disagree" in unheaded.note


def test_a_range_with_no_bases_is_refused_in_its_own_words(run):
    rows = run(VEP, "sv1|1:220-260|deletion|g|-|-|x|-", "rs1|1:231|A|g|-|-|x|-")[:1]
    rows += run("Type|Chromosome|Start|Stop|Ref|Alt", "copy number gain|1|220|260|na|na", "SNV|1|231|231|G|A")[:1]
    assert alleles(rows) == ["unsupported_name"] * 2
    assert "1:g.220_260del" in rows[0].note and "'copy number gain'" in rows[1].note and "260dup" in rows[1].note


@pytest.mark.parametrize(("version", "is_ours"), [(8, False), (9, False), (10, True), (11, False), (12, False)])
def test_only_the_genomes_version_of_a_chromosome_is_read(run, grch37, version, is_ours):
    assert alleles(run(f"NC_000001.{version}:g.231G>A")) == [SNV if is_ours else "other_assembly"]
