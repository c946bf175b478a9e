import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import CompoundLocation, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from splicesite import InputError
from splicesite.reference.reference import open_reference
from tests.helpers import genbank

TWO, JOIN = [(10, 50), (100, 150)], "join(11..50,101..150)"


def read(put, content):
    with open_reference(put("g", content)) as reference:
        return list(reference.transcripts or ())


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
    ("location", "expected", "warning"),
    [
        ("join(<11..50,101..>150)", [("+", TWO)], ""),
        (f"complement({JOIN})", [("-", TWO)], ""),
        ("join(complement(101..150),complement(11..50))", [("-", TWO)], ""),
        ("join(complement(11..50),complement(101..150))", [("-", TWO)], ""),
        ("join(11..50,c1:101..150)", [("+", TWO)], ""),
        ("join(11..50,101..149,150)", [("+", TWO)], ""),
        ("join(11..50,60^61,101..150)", [("+", TWO)], "1 part with no bases"),
        ("join(X1.1:1..9,11..50,101..150,X1.1:50..90)", [("+", TWO)], "2 parts in other records"),
        ("order(11..50,101..150)", [("+", TWO[:1]), ("+", TWO[1:])], "in pieces"),
        ("join(11..>50,<101..150)", [("+", TWO[:1]), ("+", TWO[1:])], "in pieces"),
        ("join(11..one-of(48,50),101..150)", [("+", TWO[:1]), ("+", TWO[1:])], "in pieces"),
        ("join(11..50,complement(101..150))", [("+", TWO[:1]), ("-", TWO[1:])], "in pieces"),
        ("join(301..350,11..50,101..150)", [("+", TWO), ("+", [(300, 350)])], "in pieces"),
        ("nonsense(11..50)", [], "location cannot be read"),
    ],
)
def test_locations(put, caplog, location, expected, warning):
    assert [
        (transcript.strand, transcript.exons) for transcript in read(put, genbank(("mRNA", location, "G")))
    ] == expected
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


@pytest.mark.parametrize(
    ("location", "phases"), [("join(351..400,1..20)", [1, 0]), ("complement(join(351..400,1..20))", [0, 1])]
)
def test_a_feature_across_the_origin_has_no_intron_there(put, caplog, location, phases):
    found = read(put, genbank(("CDS", location, "G"), topology="circular"))
    assert [transcript.exons for transcript in found] == [[(0, 20)], [(350, 400)]] and not caplog.text
    assert [transcript.cds_phase for transcript in found] == phases


def test_a_cds_joins_the_rna_that_it_fits_and_is_hidden_by_none(put):
    features = [("precursor_RNA", "1..200", "G"), ("mRNA", JOIN, "G"), ("CDS", "join(21..50,101..130)", "G")]
    found = read(put, genbank(*features, ("CDS", "join(22..50,161..190)", "G")))
    expected = [([(0, 200)], None), (TWO, (20, 130)), ([(21, 50), (160, 190)], (21, 190))]
    assert [(transcript.exons, transcript.cds) for transcript in found] == expected


def test_genes_that_share_a_name_are_separate(put):
    with open_reference(put("g", genbank(("mRNA", JOIN, "G"), ("CDS", "join(201..230,301..330)", "G")))) as reference:
        assert reference.genes["c1", "+"].spans.tolist() == [[10, 150], [200, 330]]


def test_exon_features_serve_a_gene_that_has_nothing_else(put):
    assert [
        transcript.exons for transcript in read(put, genbank(("exon", "11..50", "G"), ("exon", "101..150", "G")))
    ] == [TWO]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "A title\n\n" + text.replace("\n", " \n\n"),
        lambda text: text.replace("ACCESSION   c1\nVERSION     c1", "ACCESSION   .\nVERSION     ."),
    ],
    ids=range(5),
)
def test_as_people_save_it(put, saved):
    assert [(transcript.contig, transcript.exons) for transcript in read(put, saved(genbank(("CDS", JOIN, "G"))))] == [
        ("c1", TWO)
    ]


def test_a_record_with_its_own_sequence_is_never_another_assembly(put):
    path = put("g", genbank(("mRNA", f"join({','.join(f'{at}..{at + 9}' for at in range(1, 300, 40))})", "G")))
    for annotation in (None, path):
        with open_reference(path, annotation) as reference:
            assert reference.check_introns() == (0, 7)
    with (
        open_reference(put("g.fa", ">c1\n" + "A" * 400), path) as reference,
        pytest.raises(InputError, match="assembly"),
    ):
        reference.check_introns()
