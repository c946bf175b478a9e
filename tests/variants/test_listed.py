import gzip
import io

import pytest
from openpyxl import Workbook

import splicesite
from splicesite import InputError
from splicesite.formats.files.text import Source
from splicesite.variants.alleles.named import read_named_variants
from splicesite.variants.alleles.tables.rows import is_vcf
from tests.helpers import vcf
from tests.hgvs.toy_reference import opened
from tests.variants.made_up import made_up

SNV, DELETION, INSERTION = ("chr1", 231, "G", "A"), ("chr1", 231, "GT", "G"), ("chr1", 232, "T", "TCC")
MAF = """#version 2.4
Hugo_Symbol Chromosome Start_Position End_Position Strand Reference_Allele Tumor_Seq_Allele1 Tumor_Seq_Allele2 \
Tumor_Sample_Barcode HGVSc Transcript_ID
PLUS 1 231 231 + G G A s1 c.30+1G>A ENST01
PLUS 1 232 232 + T - T s2 c.30+2del ENST01
PLUS 1 232 233 + - - CC s3 c.30+2_30+3insCC ENST01
""".replace(" ", "\t")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def rows(content, **options):
        source = Source(io.BytesIO(content.encode() if isinstance(content, str) else content), "f")
        found = read_named_variants(source, reference, **options)
        return [(line, name, at[1:5] if at.status == "ok" else at.status) for line, name, at, *_ in found]

    with opened(tmp_path_factory.mktemp("listed")) as reference:
        yield rows


@pytest.mark.parametrize(
    ("text", "line", "identity"),
    [
        ("CHROM,POS,REF,ALT\nchr1,231,G,A\n", 2, ""),
        ("#CHROM\tPOS\tID\tREF\tALT\nchr1\t231\tv\tG\tA\n", 2, "v"),
        ("Table 1, 2024\n\nAlt allele;Ref allele;Position (GRCh38);Chr;Name\na;g;231,0;1.0;v\n;;;;\n", 4, "v"),
        ('"chr","pos","ref","alt"\n"v","chr1",231,"G","A"\n', 2, "v"),
        (",chr,pos,ref,alt\nv,chr1,231,G,A", 2, "v"),
        ("chr  pos  ref alt\nchr1 231  G   A\n", 2, ""),
        ("Chr\tStart\tEnd\tRef\tAlt\n1\t231\t231\tG\tA\t0.5\n", 2, ""),
        ("Chromosome,Start,ReferenceAllele,PositionVCF,ReferenceAlleleVCF,AlternateAlleleVCF\n1,9,na,231,G,A", 2, ""),
        ("chr,pos,ref,alt,hgvs\n,,,,PLUS:c.30+1G>A\n", 2, ""),
        ('note,chr,pos,ref,alt\n"two\nlines, ""so""",chr1,231,G,A\n', 2, ""),
        ("chr1,231,G,A\n", 1, ""),
        ("7\t1\t231\tG\tA\n", 1, "7"),
        ("1 231 231 G A a comment\n", 1, ""),
        ("chr1\t231\tv\tG\tA\t.\tPASS\t.\n", 1, "v"),
        ("# mine\n\nPLUS c.30+1G>A\n", 3, ""),
        ("Variant\nchr1 231 G A\n", 2, ""),
        ("My findings\nchr1-231-G-A\n", 2, ""),
        ("PLUS:c.30+1G>A\tv\n", 1, ""),
        ("v,PLUS:c.30+1G>A\n", 1, "v"),
        ("PLUS\tc.30+1G>A\n", 1, ""),
        ("Fall,Befund\nv,PLUS:c.30+1G>A\n", 2, ""),
        ("Name\tGene(s)\tID\nNM_000001.2(PLUS):c.30+1G>A (p.?)\tPLUS\tv\n", 2, "v"),
        ("id,gene,cDNA change,protein\nv,PLUS,c.30+1G>A,p.?\n", 2, "v"),
        ("Gene,Transcript,cDNA\nPLUS,NM_000001.2,30+1G>A\n", 2, ""),
        ("Gene,Transcript,HGVSc,HGVSg\nPLUS,NA,c.30+1G>A,chr1:g.231G>A\n", 2, ""),
    ],
)
def test_layouts(read, text, line, identity):
    assert read(text) == [(line, identity, SNV)]
    assert read(gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))) == [(line, identity, SNV)]
    assert not is_vcf(text.encode())


def test_a_maf(read):
    assert read(MAF) == [(3, "s1", SNV), (4, "s2", DELETION), (5, "s3", INSERTION)]


def test_a_workbook(read):
    book, packed = Workbook(), io.BytesIO()
    for row in (
        ["Results"],
        [],
        ["ID", "Chr", "Pos", "Ref", "Alt"],
        ["a\nb", 1, 231, "G", "A"],
        [7, 1, 232.0, "T", "-"],
    ):
        book.active.append(row)
    book.create_sheet("more").append(["PLUS:c.30+2_30+3insCC"])
    book.save(packed)
    assert read(packed.getvalue()) == [(4, "a b", SNV), (5, "7", DELETION)]
    assert read(packed.getvalue(), sheet="more") == [(1, "", INSERTION)]


def test_commas_and_semicolons_in_names_are_not_delimiters(read):
    assert read("chr1:1,231 G>A\nchr1:g.1,231G>A\n") == [(1, "", "outside_contig"), (2, "", "outside_contig")]
    assert read("PLUS:c.[30+1G>A;30+2T>C]\n") == [(1, "", ("chr1", 231, "GT", "AC"))]


def test_every_row_gets_a_record(read):
    statuses = ["unsupported_name", SNV, "unreadable_name", SNV]
    assert read("rs12\nPLUS:c.30+1G>A\noops\nchr1,231,G,A\n") == [
        (n, "", status) for n, status in enumerate(statuses, 1)
    ]
    rows = read("id,chr,pos,ref,alt\na,chr1,?,G,A\nb,chr1,231\n#12,chr1,231,G,A\nd,chr1,231,C,A\n")
    assert rows == [(2, "a", "unreadable_name"), (3, "b", "unreadable_name"), (4, "#12", SNV), (5, "d", "ref_mismatch")]
    assert read("id,hgvs\na,\nb,junk\n") == [(2, "a", "unreadable_name"), (3, "b", "unreadable_name")]
    assert [line for line, _, _ in read("chr1-231-G-A\n" * 250)] == list(range(1, 251))
    assert read("chr,pos,ref,alt\n") == []


@pytest.mark.parametrize("alts", ['"A,GCC"', "A,GCC"])
def test_each_allele_of_a_row(read, alts):
    assert read(f"chr,pos,ref,alt\nchr1,231,G,{alts}\n") == [(2, "", SNV), (2, "", ("chr1", 231, "G", "GCC"))]


def test_what_is_passed_over_is_counted(read, caplog):
    assert len(read("Title\nchr,pos,ref,alt\nchr1,231,G,A\n#chr1,231,G,C\nchr,pos,ref,alt\nchr1,231,G,T\n")) == 2
    assert "passed over 2 " in caplog.text and "the variant '231 G C' on line 4" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("chr,pos_hg19,pos_hg38,ref,alt\n1,5,231,G,A\n", "line 1: 'pos_hg19' and 'pos_hg38' could each hold"),
        ("mother,father\nPLUS:c.5del,PLUS:c.9del\n", "'mother' and 'father' could each hold the variant"),
        ("PLUS:c.5del\tPLUS:c.9del\n", "column 1 and column 2"),
        ("chr,pos,A1,A2\n1,231,G,A\n", "none is headed REF or ALT"),
        ("chr1\t230\t231\n", "--column variant=HEADER or with --column chrom=HEADER"),
        ('chr,pos,ref,alt,note\n1,231,G,A,"x\n1,231,G,C,y\n', "line 2: a quotation mark is never closed"),
        ('chr,pos,ref,alt,note\n1,231,G,A,"x\n1,231,G,C,y"\n', "line 2: a quotation mark opens here"),
        ("\n \n", "empty"),
        (">a\nACGT\n", "this is FASTA"),
        (vcf([SNV]), "this is a VCF"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_vcf_is_told_from_a_table():
    whole = vcf([SNV])
    heads = [whole.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")]
    heads += [whole.partition("\n")[2].lower().encode(), b"##source=x\n" * 400, b"BCF\x02\x02"]
    assert all(map(is_vcf, heads))
    assert not any(map(is_vcf, [b"", MAF.encode(), b"## mine\nchr1-231-G-A\n", b"PK\x03\x04"]))


def test_a_garbled_name_that_holds_a_gene_is_a_row_and_no_heading(gene, put):
    names = ["PLUS:c.60+1G>A", "plus-600-Z-A", "PLUS:xyz", "MINUS:60", "PLUS:c.60+2T>A"]
    rows = splicesite.predict(put("names.txt", "\n".join(names)), **gene.files)
    assert [(row.id, row.status == "ok") for row in rows] == [(name, "c." in name) for name in names]


def test_a_list_says_once_which_transcript_a_gene_stands_for(cli, put):
    genome, genes, *_ = made_up()
    names = put("names.txt", "PLUS:c.60+1G>A\nMINUS:c.60+1G>A\nPLUS:c.60+2T>A\n")
    done = cli("annotate", names, "--genome", put("g.fa", genome), "--annotation", put("g.gtf", genes))
    assert (done.err.count("MANE Select"), done.err.count("the name was read on")) == (1, 0)
    assert done.out.count("the name was read on") == 3
