import random
from itertools import pairwise

import pytest

from splicesite import InputError
from splicesite.formats.annotation.transcript import Transcript, merged
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.reference import open_reference
from splicesite.reference.strands import genes_by_strand
from tests.helpers import gtf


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


def test_a_sample_of_introns_tells_assemblies_apart(toy, put):
    with open_reference(toy.fasta, toy.gtf) as reference:
        canonical, total = reference.check_introns(20)
    assert 20 <= canonical == total < 100
    shifted = [(*gene[:3], [(start + 7, end + 7) for start, end in gene[3]]) for gene in toy.genes]
    with open_reference(toy.fasta, put("a", gtf(shifted))) as reference, pytest.raises(InputError, match="assembly"):
        reference.check_introns(20)


def test_genes_by_strand_against_a_plain_count():
    generator, rows = random.Random(0), []
    for number in range(200):
        edges = sorted(generator.sample(range(0, 300, 10), generator.choice([2, 4, 8])))
        exons, gene = list(zip(edges[::2], edges[1::2], strict=True)), f"ENSG{generator.randrange(9):011}"
        rows.append(Transcript(generator.choice("abc"), generator.choice("+-"), gene, gene, exons, str(number)))
    found = genes_by_strand(TranscriptTable.of(rows, ["c", "empty", "a", "b"]), 20)
    assert list(found) == [(contig, strand) for contig in "cab" for strand in "+-"]
    for key, genes in found.items():
        on_strand = [row for row in rows if (row.contig, row.strand) == key]
        assert genes.names == list(dict.fromkeys(row.gene_name for row in on_strand))
        introns = {(a[1], b[0], genes.names.index(row.gene_name)) for row in on_strand for a, b in pairwise(row.exons)}
        assert genes.introns.tolist() == sorted(list(intron) for intron in introns if intron[1] - intron[0] >= 20)
        spliced = merged((row.exons[0][0], row.exons[-1][1]) for row in on_strand if len(row.exons) > 1)
        assert list(map(tuple, genes.spliced.tolist())) == spliced
        for name, span in zip(genes.names, genes.spans.tolist(), strict=True):
            edges = [edge for row in on_strand if row.gene_name == name for exon in row.exons for edge in exon]
            assert span == [min(edges), max(edges)]
