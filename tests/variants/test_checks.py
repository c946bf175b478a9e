import pytest

from tests.helpers import fasta, gtf, rows_of, vcf
from tests.variants.toy_gene import EXONS, GENE

LENGTH = len(GENE)


@pytest.fixture
def run(cli, put):
    def annotate(
        header, *options, contigs=("chr1", "chr2", "chrM"), records=(("1", 64, "G", "A"), ("MT", 64, "G", "A"))
    ):
        lines = "".join(f"##contig=<{fields}>\n" for fields in header)
        genome = put("g.fa", fasta(dict.fromkeys(contigs, GENE)))
        genes = put("a.gtf", gtf([(contig, "+", "G", EXONS) for contig in contigs]))
        files = put("v.vcf", vcf(records, lines)), "--genome", genome, "--annotation", genes
        return cli("annotate", *files, "--format", "tsv", *options)

    return annotate


@pytest.mark.parametrize(
    "header",
    [
        ["ID=chr1,length=999,assembly=other"],
        [f'species="a, length={LENGTH}",length=999,ID=1'],
        ["ID=NC_000001.10,length=999", "ID=2,length=999", f"ID=MT,length={LENGTH}", "ID=absent,length=5"],
    ],
)
def test_another_assembly_stops_the_run(run, header):
    done = run(header)
    assert (done.code, done.out) == (1, "")
    assert "the assemblies differ" in done.err and f"999 bases in the header and {LENGTH} in" in done.err


@pytest.mark.parametrize("fields", ["ID=1", "ID=1,length=.", "ID=1,length=0", f"ID=1,length={LENGTH}", "ID=z,length=9"])
def test_a_header_that_does_not_disagree(run, fields):
    done = run([fields], "--strict", "--quiet")
    assert (done.code, done.err) == (0, "")


@pytest.mark.parametrize("name", ["MT", "chrM"])
def test_one_contig_that_differs_gets_a_status(run, name):
    header = [f"ID=1,length={LENGTH}", f"ID=2,length={LENGTH}", f"ID={name},length=16571"]
    done = run(header)
    assert done.code == 0 and f"Variants on '{name}' are not judged" in done.err
    found = [(row["status"], row["effect"], row["gene"]) for row in rows_of(done.out)]
    assert found == [("ok", "loss", "G"), ("contig_mismatch", "NA", "NA")]
    assert "MT:64 has no score: contig_mismatch" in run(header, "--strict").err


def test_aliases_serve_the_variants_their_header_the_genes_and_the_region(cli, put):
    files = ["--genome", put("g.fa", fasta({"LG1": GENE})), "--aliases", put("aliases", "LG1\tin_vcf\tin_gtf\n")]
    files += ["--annotation", put("a.gtf", gtf([("in_gtf", "+", "G", EXONS)]))]
    records = [("in_vcf", 64, "G", "A")]
    assert "|loss|" in cli("annotate", put("v.vcf", vcf(records)), *files, "--region", "in_gtf:60-70").out
    other = put("v.vcf", vcf(records, "##contig=<ID=in_vcf,length=9>\n"))
    assert "the assemblies differ" in cli("annotate", other, *files).err
    assert "also an input" in cli("annotate", other, *files, "-o", files[3]).err


def test_variables_stand_in_for_the_flags(cli, put, monkeypatch):
    variants = put("v.vcf", vcf([("chr1", 64, "G", "A")]))
    done = cli("annotate", variants)
    assert done.code == 2 and "SPLICESITE_GENOME" in done.err
    monkeypatch.setenv("SPLICESITE_GENOME", str(put("g.fa", fasta({"chr1": GENE}))))
    monkeypatch.setenv("SPLICESITE_ANNOTATION", str(put("a.gtf", gtf([("NC_000001.11", "+", "FIRST", EXONS)]))))
    assert "|FIRST|" in cli("annotate", variants).out
    other = put("b.gtf", gtf([("1", "+", "SECOND", EXONS)]))
    assert "|SECOND|" in cli("annotate", variants, "--annotation", other).out
