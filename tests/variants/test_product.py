"""A new mRNA's protein, decay and names: against HGVS's own examples, ferro-hgvs, and genes with known answers."""

import json
import random
import re
from types import SimpleNamespace

import ferro_hgvs
import pytest
from Bio.Data.CodonTable import standard_dna_table

from splicesite.features.alphabet import encode
from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.products import as_rna
from splicesite.variants.prediction.mrna import AllelePlace, Mrna, Spliced
from splicesite.variants.prediction.product import product_of
from tests.variants.coding_gene import CODONS, LEADER, coding_gene, record, write_gene

UTR, TRAILER = "GCCACC", "CCGCAGCCGCTAACTGACTAGCC"
CODON = {residue: codon for codon, residue in standard_dna_table.forward_table.items()}
CODON |= {"A": "GCC", "C": "TGC", "E": "GAG", "K": "AAG", "P": "CCC", "N": "AAC", "V": "GTG", "*": "TAA", "U": "TGA"}


def codons(protein):
    return "".join(CODON[residue] for residue in protein)


def changed(cds, *edits, trailer=TRAILER, leader=UTR):
    """The product of one exon. An edit is (start, end, bases), counted from 0 at the start codon's A."""
    old = new = leader + cds + trailer
    for start, end, bases in reversed(edits):
        new = new[: len(leader) + start] + bases + new[len(leader) + end :]
    reference = SimpleNamespace(min_intron=20, fetch=lambda _, start, end: encode(old[start:end]))
    transcript = Transcript("c", "+", "G", "G", [(0, len(old))], cds=(len(leader), len(leader) + len(cds)))
    place = AllelePlace(0, 0, len(new), len(new) - len(old))
    return product_of(
        Mrna(reference, transcript), Spliced(encode(new).tobytes(), [(0, len(new))], [0, len(new)], place)
    )


# The changes are those of HGVS's pages on proteins. Where a page gives no sequence, one is made to fit.
@pytest.mark.parametrize(
    ("cds", "edit", "name"),
    [
        ("ATGGATGCATACGTCACGTAA", (11, 12, ""), "p.(Tyr4Ter)"),
        ("ATGGATGCATACGAGATGAGGTAA", (13, 13, "TGCATACG"), "p.(Glu5ValfsTer5)"),
        (codons("MKGHQQC*"), (12, 12, codons("A")), "p.(His4_Gln5insAla)"),
        (codons("MKGHQQC*"), (6, 6, codons("QSK")), "p.(Lys2_Gly3insGlnSerLys)"),
        (codons("MKMHQQC*"), (9, 9, "GGGTAG"), "p.(Met3_His4insGlyTer)"),
        (codons("M" + "A" * 44 + "PNKC*"), (138, 138, "TCATCATGAGCTCCC"), "p.(Pro46_Asn47insSerSerTer)"),
        (codons("M" + "A" * 44 + "PNKC*"), (138, 139, "TCATCATGAGCTG"), "p.(Asn47delinsSerSerTer)"),
        (codons("M" + "A" * 576 + "PKHC*"), (1732, 1735, "TTT"), "p.(Pro578_Lys579delinsLeuTer)"),
        (codons("M" + "A" * 576 + "P" + "K" * 19 + "Q*"), (1731, 1794, ""), "p.(Pro578_Gln598del)"),
        (codons("M" + "A" * 744 + "QKC*"), (2238, 2238, codons("G" * 62 + "*")), "p.(Gln746_Lys747insTer63)"),
        (codons("M" + "A" * 76 + "RGC*"), (234, 234, codons("K" * 22 + "D")), "p.(Arg78_Gly79insXaa[23])"),
        (codons("M" + "A" * 76 + "RGC*"), (234, 234, codons("K" * 23)), "p.(Arg78_Gly79insLys[23])"),
        (codons("MWSSSHD*"), (9, 12, ""), "p.(Ser5del)"),
        (codons("MLWWE*"), (6, 9, ""), "p.(Trp4del)"),
        (codons("M" + "A" * 26 + "CKH*"), (81, 84, codons("WV")), "p.(Cys28delinsTrpVal)"),
        (codons("M" + "A" * 26 + "CKH*"), (81, 87, codons("W")), "p.(Cys28_Lys29delinsTrp)"),
        (codons("M" + "A" * 22 + "WKH*"), (71, 72, "C"), "p.(Trp24Cys)"),
        (codons("M" + "A" * 186 + "CKH*"), (563, 564, "T"), "p.(Cys188=)"),
        (codons("MKGH*"), (1, 2, "C"), "p.(Met1?)"),
    ],
    ids=lambda value: value if str(value).startswith("p.") else "",
)
def test_the_standards_examples(cds, edit, name):
    assert changed(cds, edit).hgvs_p == name


def test_a_frame_or_an_extension_with_and_without_a_new_stop():
    cds, stop_lost = codons("M" + "A" * 108 + "*"), (327, 328, "C")
    assert changed(cds, stop_lost, trailer=codons("G" * 16 + "*")).hgvs_p == "p.(Ter110GlnextTer17)"
    assert changed(cds, stop_lost, trailer=codons("G" * 16)).hgvs_p == "p.(Ter110GlnextTer?)"
    product = changed(cds, (3, 4, ""), trailer=codons("G" * 16))
    assert (product.hgvs_p, product.consequence, product.decay) == ("p.(Ala2ProfsTer?)", "no_stop", None)


@pytest.mark.parametrize(
    ("edits", "name"),
    [
        ([], "r.(=)"),
        ([(3, 4, "")], "r.(5del)"),
        ([(9, 9, "GCAA")], "r.(7_10dup)"),
        ([(3, 4, "A"), (22, 25, "")], "r.[(4u>a;23_25del)]"),
    ],
)
def test_rna_names_by_hand(edits, name):
    assert changed("ATGTTGCAAGGCTTACCGATTAGCAATCGTTAA", *edits).hgvs_r == name


@pytest.mark.parametrize(
    ("edits", "name", "frame", "consequence", "n_lost"),
    [
        ([(6, 6, codons("MK"))], "p.(Met1_Lys2dup)", "in_frame", "in_frame", 0),
        ([(47, 47, "C")], "p.(Ter17LeuextTer6)", None, "extension", 0),
        ([(-2, -1, "T")], "p.?", None, "protein_unchanged", 0),
        ([(53, 54, "T")], "p.(=)", None, "protein_unchanged", 0),
        ([(6, 12, "")], "p.(Gly3_His4del)", "in_frame", "in_frame", 2),
        ([(24, 25, "T")], "p.(Glu9Ter)", "stop_gained", "escapes_decay", 8),
        # A change on each side of the start codon leaves it, and a missense change costs no residue.
        ([(-5, -4, "T"), (24, 25, "T")], "p.(Glu9Ter)", "stop_gained", "escapes_decay", 8),
        ([(3, 4, "G"), (24, 25, "T")], "p.[(Lys2Glu;Glu9Ter)]", "stop_gained", "escapes_decay", 8),
        ([(5, 6, "A"), (24, 27, "")], "p.(Glu9del)", "in_frame", "in_frame", 1),
        ([(3, 4, "T"), (24, 27, "")], "p.(Lys2Ter)", "stop_gained", "escapes_decay", 15),
    ],
)
def test_what_becomes_of_the_protein(edits, name, frame, consequence, n_lost):
    product = changed(codons("MKGHQCWDEVRPNFYA*"), *edits)
    assert (product.hgvs_p, product.frame, product.consequence) == (name, frame, consequence)
    assert product.protein_lost == n_lost / 16


@pytest.mark.parametrize(
    ("edit", "name", "frame"),
    [
        ((24, 25, "T"), "p.(Glu9Ter)", "stop_gained"),
        ((28, 29, "C"), "p.(Val10Ala)", "in_frame"),
        ((3, 6, ""), "p.(Lys2del)", "in_frame"),
        ((14, 15, "G"), "p.(Sec5Trp)", "in_frame"),
        ((13, 14, "A"), "p.(Sec5Ter)", "stop_gained"),
        ((20, 21, "A"), "p.(Trp7Ter)", "stop_gained"),
    ],
)
def test_a_tga_in_the_cds_is_selenocysteine(edit, name, frame):
    product = changed(codons("MKGHUCWDEVRPNFYA*"), edit)
    assert (product.hgvs_p, product.frame) == (name, frame)
    if edit[2]:
        assert product.mrna.substitution_frame(len(UTR) + edit[0], int(encode(edit[2])[0])) == frame


def test_a_skipped_exon_after_a_selenocysteine_is_not_silent(cli, tmp_path):
    gene = coding_gene()
    at, donor = gene.cds[0] + 30, gene.exons[1][1]
    name = "-".join(map(str, record(gene, (donor, donor + 1, "A"))))
    answers = []
    for codon in ("TGG", "TGA"):
        gene.text = gene.text[:at] + codon + gene.text[at + 3 :]
        (folder := tmp_path / codon).mkdir()
        files = [f"--{key}={path}" for key, path in write_gene(folder, gene).items()]
        outcomes = json.loads(cli("variant", name, *files, "--json").out)["variants"][0]["transcripts"][0]["outcomes"]
        answers.append([outcome["protein"] for outcome in outcomes])
    assert answers[0] == answers[1] and answers[1][0]["protein_lost"] > 0


def test_a_cds_that_does_not_fit_the_genome_gets_no_protein():
    product = changed(codons("MKGH*CWDEVRPNFYA*"), (24, 25, ""))
    assert product.frame == "frameshift"
    assert (product.hgvs_p, product.decay, product.protein_lost, product.consequence) == (None,) * 4


def test_another_library_gives_the_same_names(tmp_path):
    gene, generator = coding_gene(), random.Random(1)
    files = write_gene(tmp_path, gene)
    rows = [line for line in files["annotation"].read_text().splitlines(True) if line.startswith("plus")]
    span = f"transcript\t{gene.exons[0][0] + 1}\t{gene.exons[-1][1]}"
    files["annotation"].write_text("".join([re.sub(r"exon\t\d+\t\d+", span, rows[0]), *rows]))
    paths = [str(path) for path in (files["annotation"], files["genome"], tmp_path / "transcripts.json")]
    ferro_hgvs.convert_gff(ferro_hgvs.ConvertGffConfig(*paths, validate_fasta=False, emit_genomic_sequences=True))
    projector, end = ferro_hgvs.VariantProjector(paths[2]), LEADER + 3 * CODONS
    kinds, differing = set(), []
    for _ in range(1500):
        start = generator.choice([generator.randrange(3, 3 * CODONS - 12), 3 * CODONS - 3])
        length, bases = generator.choice([1, 2, 3, 6]), "".join(generator.choices("ACGT", k=generator.choice([1, 3])))
        old = gene.mrna[LEADER + start :]
        name, edit = generator.choice(
            [
                (f"{start + 1}{old[0]}>{bases[0]}", (start, start + 1, bases[0])),
                (f"{start + 1}_{start + length}del", (start, start + length, "")),
                (f"{start + 1}_{start + length}dup", (start, start, old[:length])),
                (f"{start}_{start + 1}ins{bases}", (start, start, bases)),
            ][: 1 if start == 3 * CODONS - 3 else 4]
        )
        product = changed(gene.mrna[LEADER:end], edit, trailer=gene.mrna[end:], leader=gene.mrna[:LEADER])
        # It names no protein for a change across a junction.
        if product.edits and (theirs := projector.project(f"plus.1:c.{name}", "plus.1").p_name):
            theirs = theirs.partition(":")[2]
            differing += [(name, product.hgvs_p, theirs)] * (theirs != product.hgvs_p)
            kinds.update(re.findall(r"fsTer|ext|delins|del|dup|ins|=|Ter\)", theirs))
    assert differing == [] and len(kinds) == 8


@pytest.mark.parametrize(
    ("name", "hgvs_p"),
    [
        ("NM_001698.3:c.1_6dup", "p.(Met1_Ala2dup)"),
        ("NM_001972.4:c.801dup", "p.(Ter268LeuextTer21)"),
        ("GPX1:c.599C>T", "p.(Pro200Leu)"),
        ("CFTR:c.1521_1523del", "p.(Phe508del)"),
        ("NM_007294.4:c.5266dup", "p.(Gln1756ProfsTer74)"),
        ("NM_007294.4:c.68_69del", "p.(Glu23ValfsTer17)"),
    ],
)
def test_real_variants_get_their_usual_names(cli, shared, name, hgvs_p):
    files = ["--genome", shared / "genes/genes.fa.gz", "--annotation", shared / "genes/genes.gtf.gz"]
    found = json.loads(cli("variant", name, *files, "--json").out)["variants"][0]["transcripts"][0]
    assert found["outcomes"][-1]["protein"]["hgvs_p"] == hgvs_p


@pytest.mark.parametrize(
    ("bases", "shown"),
    [("CAG" * 26, "cag[26]"), ("T" * 60, "u[60]"), ("CAG" * 26 + "C", "n[79]"), ("CAGCAG", "cagcag")],
)
def test_many_new_bases_are_named_as_a_repeat_if_they_are_one(bases, shown):
    assert as_rna(bases) == shown
