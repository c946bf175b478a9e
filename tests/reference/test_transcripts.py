import numpy as np

from splicesite.formats.annotation.transcript import Transcript
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import open_reference


def row(name, gene="G", exons=((0, 10), (50, 90)), tags=(), contig="a", **more):
    return Transcript(contig, "+", f"id{gene}.4", gene, list(exons), name, tags=frozenset(tags), **more)


def table_of(*rows):
    return TranscriptTable.of(rows, ["a", "b"])


def test_each_gene_has_a_default():
    long = [(0, 500)]
    table = table_of(
        *(row("select", "A", tags=["MANE_Select"]), row("clinical", "A", tags=["MANE_Plus_Clinical"])),
        *(row("a", "A", long, ["Ensembl_canonical"]), row("b", "B", long, cds=(0, 300))),
        *(row("canonical", "B", tags=["RefSeq_Select"]), row("c", "C", long), row("c2", "C", long, cds=(3, 9))),
        *(row("coding", "C", cds=(3, 60)), row("d", "D"), row("longest", "D", long)),
    )
    chosen = {name for name, is_default in zip(table.ids, table.is_default, strict=True) if is_default}
    assert chosen == {"select", "clinical", "canonical", "coding", "longest"}


def test_names_and_places():
    table = table_of(
        row("NM_1.2", other_ids=("ENST7.1",), contig="b"), row("NM_1.3", "Abc"), row("NM_12.1", "ABC", [(5, 20)])
    )
    assert table.ids == ["NM_1.3", "NM_12.1", "NM_1.2"]
    expected = {"NM_1.2": [2], "NM_1.9": [0, 2], "nm_1": [0, 2], "ENST7": [2], "ABC": [1], "abc": [0, 1], "idG": [2]}
    assert {name: table.named(name) for name in expected} == expected
    assert table.named("NM_") == table.named("") == []
    spans, places = table.spans(np.arange(len(table))), in_lanes(table.contig[:1], np.array([4, 5, 19, 20, 90]))
    overlapping = [spans.overlapping(at, at + 1)[1].tolist() for at in places[:, None]]
    assert overlapping == [[0], [0, 1], [0, 1], [0], []]
    other_contig = in_lanes(table.contig[2:3], 0)
    assert spans.overlapping(other_contig, other_contig + 1)[1].tolist() == [2]


def test_coding_sequences_of_refseq_are_whole_codons(shared):
    with open_reference(shared / "chr20/20.fa.gz", shared / "chr20/refseq.gtf.gz") as reference:
        table = reference.transcripts
    mane = [found for found in table if "MANE_Select" in found.tags and found.cds]
    lengths = [sum(max(min(b, t.cds[1]) - max(a, t.cds[0]), 0) for a, b in t.exons) for t in mane]
    assert len(mane) > 500 and sum(length % 3 > 0 for length in lengths) <= 3
    assert [table.ids[number] for number in table.named("ENST00000338037")] == ["NM_015192.4"]
