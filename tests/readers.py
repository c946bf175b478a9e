"""Each reader, driven to its end on given bytes. The fuzzer and test_mutants.py share this."""

import bz2
import io
import json
import lzma
import zipfile
from dataclasses import replace
from pathlib import Path

from openpyxl import Workbook

from splicesite import InputError, TableOptions, annotate, load_model, scan
from splicesite.exon_model.loading import from_document
from splicesite.formats.files.text import Source
from splicesite.formats.tables.sequences import read_records
from splicesite.reference.reference import open_reference
from splicesite.site_model.document import to_json
from splicesite.site_model.score_table import ScoreWriter
from splicesite.training.datasets.labelled import read_sites
from splicesite.variants.alleles.named import read_named_variants
from tests.helpers import genbank, twobit

EXAMPLES = Path(__file__).parents[1] / "examples"
GENOME, GENES, VARIANTS = (EXAMPLES / name for name in ("genome.fa", "genes.gtf", "variants.vcf"))
DONOR = load_model("donor")
_SMALL = replace(
    DONOR, terms=DONOR.terms[:30:6], coefficients=DONOR.coefficients[:5], term_background=DONOR.term_background[:5]
)
_DOCUMENT = json.loads(to_json(_SMALL))
_BULKY = {key: _DOCUMENT[key] for key in ("true_site_quantiles", "provenance")}


def _table(path):
    ScoreWriter(DONOR, len).add("f", read_records(Source(io.BytesIO(path.read_bytes()), "f"), TableOptions()))


def _sheet(path):
    """The bytes are a sheet's XML, as damage to the zip file around it would seldom get past its checksum."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (_WORKBOOK | {_SHEET_PART: path.read_bytes()}).items():
            archive.writestr(name, content)
    path.write_bytes(packed.getvalue())
    _table(path)


def _workbook_parts():
    book, packed = Workbook(), io.BytesIO()
    for row in (["id", "sequence"], [7, "CAGGTAAGT"], [1.5, "=A1"]):
        book.active.append(row)
    book.save(packed)
    with zipfile.ZipFile(packed) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


_WORKBOOK, _SHEET_PART = _workbook_parts(), "xl/worksheets/sheet1.xml"


def _model(path):
    try:
        document = _BULKY | json.loads(path.read_bytes())
    except (ValueError, TypeError, RecursionError):
        return load_model(path)
    model = from_document(document, "f")
    return model.explain("A" * model.window.length)


def _index(path):
    path.with_name("g.fa").write_bytes(b">a\nACGTAC\nGTACGT\nAC\n>b x\nGGTAAG\n")
    path.replace(path.with_name("g.fa.fai"))
    with open_reference(path.with_name("g.fa")) as reference:
        return [reference.fetch(name, -2, length) for name, length in reference.genome.lengths.items()]


def _genes(genome, annotation=None):
    with open_reference(genome, annotation) as reference:
        reference.check_introns()
        for name, length in reference.genome.lengths.items():
            reference.fetch(name, -2, length)
        if table := reference.transcripts:
            assert table.is_default.any() and reference.genes
            for row in table:
                edges = [edge for exon in row.exons for edge in exon]
                assert edges == sorted(set(edges)) and edges[0] >= 0
                assert not row.cds or edges[0] <= row.cds[0] < row.cds[1] <= edges[-1]
                assert table.named(row.id) or not row.id or row.id != row.id.strip()


def _vcf(path):
    for form in ("vcf", "tsv"):
        annotate(path, DONOR, genome=GENOME).write("/dev/null", form)


def _listed(path):
    with open_reference(GENOME, GENES) as reference:
        return list(read_named_variants(Source(io.BytesIO(path.read_bytes()), "f"), reference))


READERS = {
    "table": _table,
    "sheet": _sheet,
    "packed": _table,
    "labelled": lambda path: read_sites(
        Source(io.BytesIO(path.read_bytes()), "f"), DONOR.window, TableOptions(), False
    ),
    "fasta": lambda path: scan(path, DONOR, min_score=-99).write("/dev/null", "tsv"),
    "index": _index,
    "annotation": lambda path: annotate(VARIANTS, DONOR, genome=GENOME, annotation=path).write("/dev/null"),
    "gene_models": lambda path: _genes(GENOME, path),
    "gene_table": lambda path: _genes(GENOME, path),
    "flatfile": _genes,
    "twobit": _genes,
    "vcf": _vcf,
    "aliases": lambda path: annotate(VARIANTS, DONOR, genome=GENOME, aliases=path).write("/dev/null"),
    "listed": _listed,
    "model": _model,
}
_TABLES = [
    b'title\nid,sequence,label\n"a",CAG|GTAAGT,1\n#c\nb,cagaagt,no\n',
    b"> 5\ncagaagt\n>0 x\nCAG\nGTAAGT\n",
    b"CAGGTAAGT 1\n",
    b"CAGGTAAGT;1.0e+00\n=A1;0,00\nAAGGTATTG;0\n",
]
_GFF = b"chr1\t.\tmRNA\t1\t500\t.\t+\t.\tID=t;Parent=g\n"
_GFF += b"chr1\t.\texon\t1\t357\t.\t+\t.\tParent=t,u\nchr1\t.\tCDS\t400\t500\t.\t+\t.\tParent=t\n"
_GENE_MODELS = b"""\
chr1 . gene 1 500 . - . ID=g;Name=G
chr1 . CDS 1 90 . - 0 ID=a;Parent=g
chr1 . CDS 200 300 . - 1 ID=a;Parent=g
chr1 . CDS 5 70 . - 0 ID=b;Parent=g,h
chr1 . exon 1 9 . + . gene_id~"g";~transcript_id~"t";~exon_number~1;
chr1 . stop_codon 7 9 . + . transcript_id~"t";~tag~"a;b";
"""
_SYMBOLIC = b'##contig=<ID=z,length=9,note="a,b">\n#CHROM\nchr1\t350\t.\tN\t<DEL>\t.\t.\tEND=370;IMPRECISE\n'
_SYMBOLIC += b"chr1\t350\t.\tN\t<DUP>,<*>\t.\t.\tSVLEN=12,.;SPLICESITE=a\n"
SEEDS = {
    "table": _TABLES,
    "sheet": [_WORKBOOK[_SHEET_PART]],
    "packed": [(lzma.compress(b"CAGGTAAGT\n", preset=0) + bytes(4)) * 2, bz2.compress(b"CAGGTAAGT\n") * 2],
    "labelled": _TABLES,
    "fasta": [b">a b\nCAGGTAAGTN\r\nacttacctg\n;c\n>c\nGT\n"],
    "index": [b"a\t14\t3\t6\t7\nb\t6\t25\t6\t7\n"],
    "annotation": [b"".join(GENES.read_bytes().splitlines(True)[:4]), _GFF],
    "gene_models": [_GENE_MODELS.replace(b" ", b"\t").replace(b"~", b" "), _GFF],
    "gene_table": [
        b"chr1\t10\t150\tt\t0\t-\t20\t130\t0\t2\t40,50,\t0,90,\n",
        b"585\tt\tchr1\t+\t10\t150\t20\t130\t2\t10,100,\t50,150,\t0\tG\tcmpl\tcmpl\t1,1,\n",
    ],
    "flatfile": [genbank(("mRNA", "join(1..50,X1:1..5,91..>150)", "G"), ("CDS", "join(9..50,91..99)", "G")).encode()],
    "twobit": [twobit({"a": "ACgtNNACGTA", "b": "GT"})],
    "vcf": [VARIANTS.read_bytes(), _SYMBOLIC],
    "aliases": [b"chr1 a\nb,a\n", b"1\tassembled-molecule\t1\tChromosome\tZZ000001.1\t=\tna\tP\t9\tchr1\n"],
    "listed": [
        b'title\nid,chr,start,end,ref,alt\n"a",chr1,358,358,G,"A,T"\n#c\nb,1,358,359,-,C\n',
        b"gene\tcDNA\nDEMO1\tn.[107+1G>A;60_61insT]\n",
        b"chr1:g.358_360del\nchr1-358-G-A\nv 1 358 358 G A\n",
    ],
    "model": [json.dumps({key: value for key, value in _DOCUMENT.items() if key not in _BULKY}).encode()],
}


def survives(target, data, folder):
    """True if the bytes were read, and False if they were refused with a message."""
    (folder / "input").write_bytes(data)
    try:
        READERS[target](folder / "input")
    except InputError:
        return False
    return True
