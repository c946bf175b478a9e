import gzip
import io
import subprocess

import numpy as np
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import CompoundLocation, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from splicesite import InputError
from splicesite.features.alphabet import decode
from splicesite.formats import text as text_module
from splicesite.formats.annotation import read_annotation
from splicesite.formats.output import open_output
from splicesite.formats.text import Source
from splicesite.genes.reference import open_reference
from tests.helpers import fasta, random_dna

CONTIGS = {"one": random_dna(np.random.default_rng(0), 150_000, "ACGTacgtN"), "two": "ACGTA" * 24}


def stored(tmp_path, tool, kind, content=None):
    path = tmp_path / ("g.fa.gz" if "bgzip" in kind else "g.fa")
    with open_output(path) as write:
        write((content or fasta(CONTIGS)).encode())
    if "indexed" in kind:
        subprocess.run([tool("samtools"), "faidx", path], check=True)
    return path


@pytest.mark.parametrize("kind", ["plain", "bgzip", "indexed", "indexed bgzip"])
@pytest.mark.parametrize(
    "content",
    [fasta(CONTIGS), fasta(CONTIGS, 10**6), fasta(CONTIGS, 7).replace("\n", "\r\n")],
    ids=["60", "unwrapped", "crlf"],
)
def test_random_access(tmp_path, tool, kind, content):
    random = np.random.default_rng(1)
    with open_reference(stored(tmp_path, tool, kind, content)) as reference:
        for name, text in CONTIGS.items():
            starts = np.append(random.integers(-20, len(text), 40), [0, len(text) - 30])
            padded = "N" * 20 + text.upper() + "N" * 30
            assert list(map(decode, reference.gather(name, starts, 30))) == [
                padded[start + 20 :][:30] for start in starts
            ]


@pytest.mark.parametrize(
    "replacement",
    [
        fasta(CONTIGS, 70),
        fasta(CONTIGS | {"three": "AC"}),
        fasta({"one": CONTIGS["one"]}),
        fasta(CONTIGS).replace(">two", ">owt"),
        fasta(CONTIGS) + "ACGT\n",
    ],
    ids=range(5),
)
def test_a_stale_index_is_refused(tmp_path, tool, replacement):
    path = stored(tmp_path, tool, "indexed")
    path.write_text(replacement)
    with pytest.raises(InputError, match=r"g\.fa\.fai: this index is stale"), open_reference(path):
        pass


def test_bgzip_cut_between_blocks_is_refused(cli, tmp_path, tool):
    path = stored(tmp_path, tool, "bgzip")
    path.write_bytes(path.read_bytes()[:-28])
    assert gzip.decompress(path.read_bytes()).decode() == fasta(CONTIGS)
    assert "cut short" in cli("scan", path).err


@pytest.mark.parametrize("chunk_size", [1, 5, 1 << 20])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a\nACGT\n\nAC>b\nAC\n", "line 4: '>' is not a base"),
        (">a\nACGT\n>b\nMKLE\n", "line 4: 'L' is not a base"),
        (">a\nAC\n;note\n>a x\nAC\n", "line 4: a second sequence"),
        ("\nACGT\n", "line 2: FASTA must start"),
        (">\nACGT\n", "line 1: a '>' header has no name"),
        ("##fileformat=VCFv4.2\n", "this is a VCF, not FASTA"),
        ("", "no sequence"),
    ],
)
def test_bad_fasta_names_its_line(cli, put, monkeypatch, chunk_size, content, message):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", chunk_size)
    done = cli("scan", put("g.fa", content))
    assert done.code == 1 and message in done.err


def transcripts(*rows):
    text = "".join("c\t.\t{}\t{}\t{}\t.\t-\t.\t{}\n".format(*row) if isinstance(row, tuple) else row for row in rows)
    return [(found.gene_name, found.exons) for found in read_annotation(Source(io.BytesIO(text.encode()), "a"))]


GENE = [("gene", 1, 90, "ID=gene:g;Name=A%3BB"), ("mRNA", 1, 90, "ID=t;Parent=gene:g;Name=t1")]
EXONS = [(0, 10), (50, 90)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [
                ("exon", 51, 90, "Parent=t"),
                ("exon", 1, 10, "Parent=t"),
                "##FASTA\n>c\nAC\n",
                *GENE,
                "##FASTA\n>c\nAC\n",
            ],
            [("A;B", EXONS)],
        ),
        (
            [*GENE, ("mRNA", 1, 90, "ID=u;Parent=gene:g"), ("exon", 1, 10, "Parent=t,u"), ("exon", 51, 90, "Parent=t")],
            [("A;B", EXONS), ("A;B", EXONS[:1])],
        ),
        (
            [
                *GENE,
                ("CDS", 1, 10, "Parent=t,t-Protein"),
                ("CDS", 51, 80, "Parent=t,t-Protein"),
                ("three_prime_UTR", 81, 90, "Parent=t"),
            ],
            [("A;B", EXONS)],
        ),
        (
            [("gene", 1, 90, "ID=gene:g"), GENE[1], ("exon", 1, 10, "Parent=t"), ("CDS", 3, 10, "Parent=t")],
            [("g", EXONS[:1])],
        ),
        ([("CDS", 1, 10, "ID=c1"), ("CDS", 51, 90, "ID=c1")], [("c1", EXONS)]),
        (
            [("exon", a + 1, b, 'gene_id "g"; transcript_id "t"; gene_name "A;B"; note "x=y";') for a, b in EXONS],
            [("A;B", EXONS)],
        ),
        ([("CDS", a + 1, b, "transcript_id t") for a, b in EXONS], [("t", EXONS)]),
    ],
)
def test_annotations_as_databases_write_them(rows, expected):
    assert transcripts(*rows) == expected


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("exon", 9, 3, "Parent=t"), "start '9'"),
        (("exon", 1, 3, "x=y"), "no transcript_id or Parent"),
        ("c 1 2\n", "9 tab-separated"),
    ],
)
def test_bad_annotation_names_its_line(row, message):
    with pytest.raises(InputError, match=f"a, line 3: .*{message}"):
        transcripts(*GENE, row)


@pytest.mark.parametrize("form", ["genbank", "embl"])
def test_a_flat_file_equals_fasta_with_gtf(toy, tmp_path, form):
    records = {
        name: SeqRecord(Seq(text), name, name, annotations={"molecule_type": "DNA"})
        for name, text in toy.contigs.items()
    }
    for contig, strand, name, exons in toy.genes:
        parts = [SimpleLocation(start, end, int(strand + "1")) for start, end in exons][:: int(strand + "1")]
        records[contig].features.append(SeqFeature(CompoundLocation(parts), "mRNA", qualifiers={"gene": [name]}))
    SeqIO.write(records.values(), tmp_path / "g", form)
    with open_reference(tmp_path / "g") as flat, open_reference(toy.fasta, toy.gtf) as plain:
        assert flat.check_introns() == (150, 150)
        assert {key: g.introns.tolist() for key, g in flat.genes.items()} == {
            key: g.introns.tolist() for key, g in plain.genes.items()
        }
    (tmp_path / "g").write_bytes((tmp_path / "g").read_bytes()[:-500])
    with pytest.raises(InputError, match="cut short"), open_reference(tmp_path / "g"):
        pass


@pytest.mark.parametrize(
    ("genome", "annotation", "expected"),
    [
        ("annotations/NT_187562.fa.gz", "annotations/NT_187562.gff3", (37, 37)),
        ("annotations/chr16_210kb.fa", "annotations/chr16_210kb.gtf", (88, 89)),
        ("chr20/20.fa.gz", "annotations/gencode_v19_chr20_250kb.gtf", (8, 9)),
        ("species/arabidopsis.fa.gz", "species/arabidopsis.gff3.gz", (1514, 1537)),
        ("species/celegans.fa.gz", "species/celegans.gff3.gz", (974, 991)),
    ],
)
def test_published_annotations(shared, genome, annotation, expected):
    with open_reference(shared / genome, shared / annotation, min_intron=1) as reference:
        assert reference.check_introns() == expected
