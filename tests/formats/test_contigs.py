import pytest

from splicesite import InputError
from splicesite.formats.genome.contigs import ContigMatcher, contig_matcher


@pytest.mark.parametrize(
    ("genome", "name", "expected"),
    [
        (["chr1", "chr2"], "NC_000001.11", "chr1"),
        (["1", "20"], "NC_000020.10", "20"),
        (["chrX", "chrY"], "NC_000023", "chrX"),
        (["chrX", "chrY"], "NC_060948.1", "chrY"),
        (["chr1", "chr22"], "NC_060946.1", "chr22"),
        (["chrM"], "NC_012920.1", "chrM"),
        (["NC_012920.1", "NC_000024.10"], "MT", "NC_012920.1"),
        (["NC_000001.11"], "1", "NC_000001.11"),
        (["NT_187562.1"], "NT_187562", "NT_187562.1"),
        (["U49845"], "U49845.1", "U49845"),
        (["NC_000001.10", "NC_060925.1"], "NC_000001", "NC_000001.10"),
        (["NC_000001.11"], "NC_000001.10", None),
        (["NC_000001.11"], "NC_060925.1", None),
        (["AB123456.1", "AB123456.2"], "AB123456", None),
        (["scaffold1.2"], "scaffold1", None),
        (["chr25"], "NC_000025.1", None),
        (["1", "chr1"], "NC_000001.11", None),
    ],
)
def test_accessions(genome, name, expected):
    assert ContigMatcher(genome)(name) == expected


REPORT = """# Assembly name:  Toy1
# Sequence-Name\tSequence-Role\tAssigned-Molecule\tType\tGenBank-Accn\tRelationship\tRefSeq-Accn\tUnit\tLength\tUCSC
LG1\tassembled-molecule\tI\tChromosome\tZZ000001.1\t=\tNC_900001.2\tPrimary Assembly\t400\tchrI
LG2\tassembled-molecule\tII\tChromosome\tZZ000002.1\t=\tNC_900002.2\tPrimary Assembly\t400\tna
s7\tunlocalized-scaffold\tI\tChromosome\tZZ000003.1\t<>\tNW_900003.1\tPrimary Assembly\t90\tna
"""
FILES = {
    "assembly report": REPORT.replace("\n", "\r\n"),
    "chromAlias": "# ucsc\tassembly\tgenbank\trefseq\nchrI\tLG1\t\tNC_900001.2\n\tLG2\t\tNC_900002.2\n",
    "UCSC's table": "LG1\tchrI\tassembly,ensembl\nNC_900001.2\tchrI\trefseq\nLG2\tchrII\tassembly\n"
    "NC_900002.2\tchrII\trefseq\n",
    "pairs": "LG1 NC_900001.2\n\nchrI  LG1\nLG2 NC_900002.2\nalone\n",
    "CSV": '"old","new"\n"LG1","NC_900001.2"\nLG1,chrI\nLG2,NC_900002.2\n',
    "a column of notes": "LG1\tNC_900001.2\tchrI\tplaced\nLG2\tNC_900002.2\tchrII\tplaced\n",
}


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
@pytest.mark.parametrize("contig", ["LG1", "NC_900001.2", "chrI", "NC_900001"])
def test_alias_files(put, text, contig):
    match = contig_matcher([contig], put("aliases", text))
    assert {match(name) for name in ("LG1", "NC_900001.2", "NC_900001", "chrI", "I")} == {contig}
    others = ("LG2", "NC_900002.2", "NC_900001.1", "s7", "na", "refseq", "placed", "400")
    assert {match(name) for name in others} == {None}


def test_an_assembly_report_keeps_different_sequences_apart(put):
    match = contig_matcher(["NC_900001.2", "NW_900003.1"], put("aliases", REPORT))
    assert [match(name) for name in ("I", "s7", "ZZ000003.1")] == ["NC_900001.2", "NW_900003.1", None]


def test_an_alias_of_two_contigs_is_not_used(put):
    match = contig_matcher(["a", "b", "c"], put("aliases", "x a\nx b\ny c\n"))
    assert [match(name) for name in "abxy"] == ["a", "b", None, "c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [(">c\nACGT\n", "this is FASTA"), ("a\nb\n", "no line has two names"), ("a b\n", "it has 'a', 'b', .* 'c'")],
)
def test_an_alias_file_that_is_of_no_use(put, text, message):
    with pytest.raises(InputError, match=message):
        contig_matcher(["c"], put("aliases", text))
