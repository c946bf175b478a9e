import io
import random
import re
import subprocess
from itertools import pairwise

import pytest

from splicesite import InputError
from splicesite.formats.annotation import features, reading
from splicesite.formats.annotation.reading import parse_annotation, read_annotation
from splicesite.formats.annotation.transcript import Transcript
from splicesite.formats.files import text as text_module
from splicesite.formats.files.text import Source, open_source


def text_of(rows, strand="-"):
    """A row is text, or a type, a start, an end, attributes and perhaps a phase."""
    template = "c\t.\t{0}\t{1}\t{2}\t.\t" + strand + "\t{4}\t{3}\n"
    return "".join(template.format(*row, ".") if isinstance(row, tuple) else row for row in rows)


def parsed(*rows, strand="-"):
    columns, warnings = parse_annotation(Source(io.BytesIO(text_of(rows, strand).encode()), "a"))
    return [columns.row(number) for number in range(len(columns.ids))], warnings, columns.gene.tolist()


def transcripts(*rows):
    return [(found.gene_name, found.exons) for found in parsed(*rows)[0]]


def both(kind, attributes, shift=0):
    return [(kind, start + 1 + shift, end + shift, attributes) for start, end in EXONS]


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


WHOLE = [*GENE, *both("exon", "Parent=t")]
KINDS = """
    SO:0000147 so:0000507 interior_exon five_prime_coding_exon SO:0000004 three_prime_noncoding_exon decayed_exon
    Exon SO:0000316 CDS_predicted SO:0000204 internal_UTR 5'-UTR 3'UTR 5UTR coding_region_of_exon terminal"""
IDS = 'gene_id "g"; transcript_id "t";'


@pytest.mark.parametrize(
    "kind",
    KINDS.split(),
)
def test_every_kind_of_part_makes_exons(kind):
    assert transcripts(*GENE, *both(kind, "Parent=t")) == [("A;B", EXONS)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        # Exons of one kind are not all the exons.
        ([*GENE, ("noncoding_exon", 1, 10, "Parent=t"), ("CDS", 51, 90, "Parent=t")], [("A;B", EXONS)]),
        ([*WHOLE, ("CDS", 3, 80, "Parent=t")], [("A;B", EXONS)]),
        ([*WHOLE, ("CDS", 21, 30, "Parent=t")], [("A;B", [(0, 10), (20, 30), (50, 90)])]),
        ([GENE[0], *both("mRNA", "ID=t;Parent=gene:g")], [("A;B", EXONS)]),
        ([GENE[0], *both("mRNA", "ID=t;Parent=gene:g"), *WHOLE[2:]], [("A;B", EXONS)]),
        (both("exon", "ID=e;gene=G"), [("G", EXONS)]),
        (
            [("operon", 1, 900, "ID=o;Name=OP"), ("gene", 1, 90, "ID=gene:g;Name=G;Parent=o"), *WHOLE[1:]],
            [("G", EXONS)],
        ),
        ([("SO:0000178", 1, 900, "ID=o"), ("mRNA", 1, 90, "ID=t;Name=T;Parent=o"), *WHOLE[2:]], [("T", EXONS)]),
        ([("transcript", 1, 90, "ID=t;geneID=G"), *WHOLE[2:]], [("G", EXONS)]),
        ([("gene", 1, 90, "ID=t;Name=G"), ("mRNA", 1, 90, "ID=t;Parent=t"), *WHOLE[2:]], [("G", EXONS)]),
        (
            [GENE[0], *both("CDS", "ID=a;Parent=gene:g"), ("CDS", 1, 30, "Parent=gene:g;ID=b")],
            [("A;B", EXONS), ("A;B", [(0, 30)])],
        ),
        (
            [GENE[0], ("CDS", 1, 10, "ID=a;Parent=gene:g"), ("CDS", 51, 90, "ID=b;Parent=gene:g")],
            [("A;B", EXONS[:1]), ("A;B", EXONS[1:])],
        ),
        # One CDS, whose rows each have an ID.
        ([*GENE, ("CDS", 1, 10, "ID=a;Parent=t"), ("CDS", 51, 90, "ID=b;Parent=t")], [("A;B", EXONS)]),
        ([GENE[0], ("CDS", 1, 10, "ID=a;Parent=gene:g", 2), ("CDS", 51, 90, "ID=b;Parent=gene:g")], [("A;B", EXONS)]),
        (both("exon", IDS + ' note "kinase; gene family"; gene "G"; # gene_name "no"'), [("G", EXONS)]),
        (both("exon", 'note "a \\"b; gene c"; ref_gene_id "r"; ' + IDS), [("g", EXONS)]),
        (both("exon", '"gene_id ""g""; transcript_id ""t"";"'), [("g", EXONS)]),
        ([*both("exon", 'transcript_id "t";'), ("transcript", 1, 90, IDS + ' gene_name "G";')], [("G", EXONS)]),
        ([("gene", 1, 90, 'gene_id "g"; transcript_id ""; gene "G";'), *both("exon", IDS)], [("G", EXONS)]),
        ([("gene", 1, 90, "g"), ("transcript", 1, 90, "t"), *both("CDS", IDS)], [("g", EXONS)]),
        (both("exon", "lone_word"), [("lone_word", EXONS)]),
        ([(" exon ", " 1", "10 ", IDS), ("exon", 51, 90, IDS)], [("g", EXONS)]),
    ],
)
def test_dialects(rows, expected):
    found, warnings, _ = parsed(*rows)
    assert [(transcript.gene_name, transcript.exons) for transcript in found] == expected and not warnings


@pytest.mark.parametrize(
    "rows",
    [
        [("transcript", 1, 90, IDS), *both("exon", IDS), ("transcript", 201, 290, IDS), *both("exon", IDS, 200)],
        [
            (*row[:3], f'{IDS} exon_number "{2 - at % 2}";')
            for at, row in enumerate(both("exon", "") + both("exon", "", 200))
        ],
        [*both("exon", IDS), *both("exon", IDS.replace('"t"', '"t_dup1"'), 200)],
        [*both("exon", IDS), *both("exon", IDS, 7_000_000)],
        [*WHOLE, *((kind, start + 200, end + 200, attributes) for kind, start, end, attributes in WHOLE)],
    ],
    ids=["transcript rows", "exon numbers", "gene id", "far apart", "GFF3"],
)
def test_copies_that_share_an_id_are_separate(rows):
    found, _, genes = parsed(*rows)
    assert [[b[0] - a[1] for a, b in pairwise(transcript.exons)] for transcript in found] == [[40], [40]]
    assert genes == [0, 1]


def test_a_gene_row_or_an_ensembl_id_holds_distant_transcripts_together():
    for first, gene in ((("gene", 1, 290, 'gene_id "g";'), "g"), ("", "ENSG00000000001.2")):
        rows = [row for at in (0, 200) for row in both("exon", f'gene_id "{gene}"; transcript_id "t{at}";', at)]
        assert parsed(first, *rows)[2] == [0, 0]


def test_a_transcript_is_kept_whole():
    ids = 'gene_id "g"; gene_version "1"; transcript_id "ENST1"; transcript_version "4";'
    gtf = [
        *(("CDS", 7, 10, ids, 2), ("CDS", 51, 80, ids, 1), ("stop_codon", 4, 6, ids), *both("exon", ids)),
        ("transcript", 1, 90, ids + ' gene_name "G"; tag "basic"; db_xref "RefSeq:NM_2.3"; tag "MANE Select";'),
    ]
    gff3 = [
        ("gene", 1, 90, "ID=gene:g;Name=G"),
        ("mRNA", 1, 90, "ID=transcript:ENST1;Parent=gene:g;version=4;tag=basic,MANE%20Select;Dbxref=A:1,B:NM_2.3"),
        *both("exon", "Parent=transcript:ENST1"),
        *(("CDS", *place, "ID=p;Parent=transcript:ENST1", phase) for *place, phase in ((4, 10, 2), (51, 80, 1))),
    ]
    expected = Transcript("c", "-", "g", "G", EXONS, "ENST1.4", (3, 80), 1, {"basic", "MANE_Select"}, ("NM_2.3",))
    assert parsed(*gtf)[0] == parsed(*gff3)[0] == [expected]
    assert parsed(*gff3, strand="+")[0][0].cds_phase == 2


def test_of_two_proteins_on_one_transcript_the_longer_is_kept():
    rows = [*GENE, ("exon", 1, 90, "Parent=t"), ("CDS", 1, 9, "ID=a;Parent=t"), ("CDS", 31, 90, "ID=b;Parent=t")]
    assert [(transcript.exons, transcript.cds) for transcript in parsed(*rows)[0]] == [([(0, 90)], (30, 90))]


FAULTS = [
    (("exon", 9, 3, "Parent=t"), "start '9'"),
    (("exon", "1e1", 30, "Parent=t"), "start '1e1'"),
    (("exon", 1, 10**13, "Parent=t"), "start '1'"),
    (("exon", 1, 3, "x=y"), "no transcript_id or Parent"),
    (("exon", 1, 3, "ID=lone"), "no transcript_id or Parent"),
    ("c\t.\texon\t1\t3\t.\t1\t.\tParent=t\n", "the strand is '1'"),
    ("c\t1\n", "9 tab-separated"),
]


@pytest.mark.parametrize(("row", "message"), FAULTS)
def test_bad_annotation_names_its_line(row, message):
    with pytest.raises(InputError, match=f"a, line 3: .*{message}"):
        transcripts(*GENE, row)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        *FAULTS,
        ("c\t.\texon\t1\t3\t.\t.\t.\tParent=u\n", "1 row with no strand (line 3)"),
        (("mRNA", 1, 30, "ID=u"), "1 transcript with no exon"),
        (("exxon", 21, 30, "Parent=t"), "unknown type"),
        (("UTR", 101, 130, "Parent=t"), "beyond a transcript's exons ('t')"),
        (("exon", 55, 70, "Parent=t"), "exons that overlap in 1 transcript"),
        (text_of([("mRNA", 1, 90, "ID=u;exception=trans-splicing"), *both("exon", "Parent=u")]), "1 trans-spliced"),
    ],
)
def test_one_odd_row_is_counted_and_refuses_nothing(row, message):
    found, warnings, _ = parsed(*GENE, row, *WHOLE[2:])
    assert [transcript.exons for transcript in found] == [EXONS] and len(warnings) == 1 and message in warnings[0]


def test_a_file_of_mostly_unreadable_rows_is_refused():
    with pytest.raises(InputError, match="line 5: expected the 9"):
        parsed(*WHOLE, *["some words\n"] * 5)


@pytest.mark.parametrize("is_gff3", [False, True])
def test_neither_the_order_of_rows_nor_the_edges_of_blocks_matter(monkeypatch, is_gff3):
    generator, rows, expected = random.Random(0), [], set()
    for number in range(60):
        # Ids of any length, that differ only at their ends, and that recur on another contig.
        contig, name = "cd"[number % 2], "x" * (number // 4 * 9) + str(number // 2)
        origin = generator.randrange(10**9)
        edges = [origin + step for step in sorted(generator.sample(range(900), 6))]
        exons = tuple(zip(edges[::2], edges[1::2], strict=True))
        expected.add((contig, name, exons, exons[1]))
        for at, (kind, (start, end)) in enumerate([*(("exon", exon) for exon in exons), ("CDS", exons[1])]):
            ids = f"ID={name}.{at};Parent={name}" if is_gff3 else f'gene_id "g"; transcript_id "{name}"; n {at};'
            rows.append(contig + text_of([(kind, start + 1, end, ids)])[1:])
    for size in (1 << 20, 700, 1 << 20):
        monkeypatch.setattr(text_module, "CHUNK_SIZE", size)
        assert {
            (transcript.contig, transcript.id, tuple(transcript.exons), transcript.cds)
            for transcript in parsed(*rows)[0]
        } == expected
        generator.shuffle(rows)


@pytest.mark.parametrize("name", ["NT_187562.gff3", "chr16_210kb.gtf", "gencode_v19_chr20_250kb.gtf"])
def test_exons_and_coding_sequences_are_gffreads(shared, tool, name):
    path = shared / "annotations" / name
    table = subprocess.run(
        [tool("gffread"), path, "--table", "@exons,@cds"], capture_output=True, text=True, check=True
    )
    expected = []
    for line in table.stdout.splitlines():
        exons, cds = line.split("\t")[-2:]
        edges = [int(edge) for edge in cds.replace(",", "-").split("-") if edge != "."]
        expected.append((exons, (edges[0] - 1, edges[-1]) if edges else ()))
    with open_source(path) as source:
        found = [
            (",".join(f"{a + 1}-{b}" for a, b in transcript.exons), transcript.cds or ())
            for transcript in read_annotation(source)
        ]
    assert len(found) > 3 and sorted(found) == sorted(expected)


@pytest.mark.parametrize("coding", [[(35, 40), (51, 60)], [(51, 60)], [(31, 34), (36, 40), (51, 60)]])
def test_an_rna_over_several_rows_keeps_its_non_coding_exons(coding):
    lines = [(1, 10), (31, 40), (51, 70), (81, 90)]
    rows = [*(("mRNA", *line, "ID=t") for line in lines), *(("CDS", *piece, "ID=p;Parent=t") for piece in coding)]
    [found], warnings, _ = parsed(*rows)
    assert (found.exons, found.cds) == ([(start - 1, end) for start, end in lines], (coding[0][0] - 1, 60))
    assert not warnings


@pytest.mark.parametrize("seed", range(20))
def test_rows_that_start_alike_have_the_owners_that_parsing_each_gives(monkeypatch, seed):
    generator, rows = random.Random(seed), []
    extras = ['gene_name "A"', 'gene " B"', 'tag "MANE Select"', 'tag "basic"', "tag bare", 'transcript_version "2"']
    extras += ['db_xref "Ensembl:ENST01.1"', 'gene_synonym "X"', 'gene_synonym "Y%2B"', 'exception "trans-splicing"']
    extras += ['note "a \\"b\\"; c"', 'gene_name "é"', "level 2", 'note "open', '# gene "C"']
    for gene in range(30):
        for kind, name in [("gene", generator.choice(["", "t"])), *(("transcript", name) for name in ("t", "t1", "t"))]:
            padding = "x" * generator.randint(0, 8)
            head = f'gene_id "g{padding}{gene}"; transcript_id "{name}"; '
            rows.append((kind, 1, 90, head + "; ".join(generator.sample(extras, generator.randint(0, 4))) + ";"))
            for start, end in EXONS:
                owner = generator.choice([head] * 6 + [head.replace('"t', '"t1'), head[:-3] + '2"; '])
                rows.append(("exon", 100 * gene + start + 1, 100 * gene + end, owner + 'exon_id "E";'))
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 2000)
    quick = parsed(*rows)
    monkeypatch.setattr(features, "_GTF_START", re.compile(b"never"))
    assert quick == parsed(*rows) and len(quick[0]) > 60


def test_opening_comments_have_a_limit(monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 100)
    monkeypatch.setattr(reading, "MAX_COMMENTS", 1000)
    assert len(transcripts("# note\n" * 100, *both("exon", "Parent=t"), "# note\n" * 1000)) == 1
    with pytest.raises(InputError, match=r"limit of .* comments"):
        parsed("# note\n" * 1000, *both("exon", "Parent=t"))
