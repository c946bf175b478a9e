"""Each term's value against one worked out apart, and each mechanism's rule. No coefficient takes part."""

import math
from collections import defaultdict
from types import SimpleNamespace

import pytest

import splicesite
from splicesite.variants.prediction.model import shipped_variant_model
from tests.helpers import fasta
from tests.variants import naive_terms as naive
from tests.variants.coding_gene import record, write_gene
from tests.variants.designed import (
    DONOR,
    END,
    EXON,
    FIRST,
    GENE,
    INTRON,
    LAST,
    POOR,
    PSEUDOEXON,
    RICH,
    START,
    TINY_EXON,
    assessed,
    change,
    deletion,
    new_acceptor,
    new_donor,
    planted,
    with_pseudoexon,
)
from tests.variants.made_up import overwritten, transcript_rows

# For each submodel: changes that set it off, each with what `naive` must be told of it.
CASES = {
    "weakened donor": {
        "at +5": (change(END + 4, "G", "A"), {"in_exon": 0}),
        "at −1": (change(END - 1, "G", "T"), {"in_exon": 1}),
        "ruined": (change(END + 2, "AAGT", "CCCC", planted(GENE.text, END, "TTT|GT")), {"in_exon": 0}),
        "beside a cryptic one": (change(END + 4, "G", "A", planted(GENE.text, END + 30, DONOR)), {"in_exon": 0}),
    },
    "weakened acceptor": {
        "at −3": (change(START - 3, "C", "G"), {"in_exon": 0}),
        "at +1": (change(START, "G", "T"), {"in_exon": 1}),
        "one base deleted": (change(START - 9, "GTG", "GG"), {"in_exon": 0, "n_deleted": 1}),
        "five deleted count as two": (deletion(START - 12, START - 7), {"in_exon": 0, "n_deleted": 2}),
        "a base of the exon deleted": (change(START, "ATC", "TC"), {"in_exon": 1, "n_deleted": 0}),
    },
    "motifs after the donor": {"a run of G lost": (change(END + 20, "GGGGGTTTTT", "AGAAGAAGGA"), {})},
    "motifs before the acceptor": {"a run of T lost": (change(START - 36, "TTTTTTTTTT", "AGAAGAAGGA"), {})},
    "rival donor": {
        "in the intron": (new_donor(END + 40), {"place": END + 40}),
        "in the exon": (new_donor(END - 12), {"place": END - 12}),
        "leaving 25 bases": (new_donor(START + 25), {"place": START + 25, "halvings": 1}),
        "leaving 5 bases": (new_donor(START + 5), {"place": START + 5, "halvings": 3}),
        "with GC": (new_donor(END + 12, "A", "C", at=1), {"place": END + 12}),
        "of an exon that is short anyway": (
            new_donor(TINY_EXON[0] + 25),
            {"exon": TINY_EXON, "place": TINY_EXON[0] + 25, "halvings": 1},
        ),
    },
    "rival acceptor": {
        "in the intron": (new_acceptor(START - 60), {"place": START - 60}),
        "in the tract": (new_acceptor(START - 8), {"place": START - 8}),
        "leaving 25 bases": (new_acceptor(END - 25), {"place": END - 25, "halvings": 1}),
        "that only gets stronger": (new_acceptor(START + 30, "G", "C", at=-3), {"place": START + 30}),
    },
    "branch point": {
        "its adenine": (change(START - 25, "A", "G"), {}),
        "deleted": (deletion(START - 30, START - 18), {}),
    },
    "exonic motifs": {
        "one base": (change(START + 50, "GAAGAA", "GAATAA"), {}),
        "an enhancer becomes a silencer": (change(START + 50, "GAAGAA", "TTAGGG"), {}),
        "a silencer becomes an enhancer": (change(START + 50, "TTAGGG", "GAAGAA"), {}),
        "cut to 60 bases": (deletion(START + 10, END - 50), {"halvings": 0}),
        "cut to 30 bases": (deletion(START + 10, END - 20), {"halvings": 1}),
        "in a longer exon": (change(GENE.exons[3][0] + 70, "GAAGAA", "GAATAA"), {"exon": GENE.exons[3]}),
        "short anyway": (change(TINY_EXON[0] + 4, "A", "T"), {"exon": TINY_EXON, "halvings": 0}),
    },
    "pseudoexon": {
        "a new donor": (change(LAST, "A", "G", RICH), {}),
        "a new acceptor": (change(FIRST - 1, "T", "G", RICH), {}),
        "a stronger donor": (change(LAST + 4, "A", "G", RICH), {}),
        "a stronger acceptor": (change(FIRST - 3, "A", "C", RICH), {}),
        "with two acceptors": (change(LAST + 5, "C", "T", planted(RICH, FIRST - 40, "TTCTTTCCAG|G")), {}),
        "better motifs": (change(FIRST + 30, "TTAGGG", "GAAGAA", RICH), {}),
    },
    "latent pseudoexon": {
        "one base inside": (change(FIRST + 32, "A", "C", POOR), {"is_inside": True}),
        "an enhancer inside": (change(FIRST + 30, "TTAGGG", "GAAGAA", POOR), {"is_inside": True}),
        "after it": (change(LAST + 4, "A", "G", POOR), {"is_inside": False}),
        "as strong as an exon": (change(LAST, "A", "G", RICH), {"is_inside": False}),
    },
}


def worked_out(submodel, name):
    changed, facts = CASES[submodel][name]
    where = {"exon": PSEUDOEXON if "pseudoexon" in submodel else EXON}
    if submodel == "pseudoexon":
        where["intron"] = INTRON
    return getattr(naive, submodel.replace(" ", "_"))(changed, **where | facts)


def evidence_for(changed, contig, folder):
    with assessed(changed, contig, folder) as (_, assessment):
        return assessment.evidence.values()


@pytest.fixture(params=["plus", "minus"])
def events(request, tmp_path):
    """For a change: each submodel's events, as dicts of their terms."""

    def run(changed):
        return {
            found.submodel.name: [
                {term.name: values[row] for term, values in found.terms.items()} for row in range(len(found.pair))
            ]
            for found in evidence_for(changed, request.param, tmp_path)
        }

    return run


@pytest.fixture
def declared(tmp_path):
    """Each submodel's terms."""
    return {found.submodel.name: found.terms for found in evidence_for(change(END, "G", "A"), "plus", tmp_path)}


@pytest.mark.parametrize(("submodel", "name"), [(submodel, name) for submodel in CASES for name in CASES[submodel]])
def test_each_term_has_the_value_that_is_worked_out_apart(events, submodel, name):
    found = events(CASES[submodel][name][0])[submodel]
    # A change may strengthen weaker rivals than the one that was planted.
    (event,) = [max(found, key=lambda event: event["rival's signal"])] if "rival" in submodel else found
    assert event == pytest.approx(worked_out(submodel, name), abs=1e-3)


def test_each_declared_term_is_worked_out_where_neither_zero_nor_a_limit_hides_it(declared):
    values = defaultdict(list)
    for submodel, cases in CASES.items():
        for name in cases:
            for term, value in worked_out(submodel, name).items():
                values[submodel, term].append(value)
    for submodel, terms in declared.items():
        for term in terms:
            (least, most), found = term.clip, values[submodel, term.name]
            assert any(least < value < most and abs(value) > 0.05 for value in found), (submodel, term.name)


def test_the_model_has_a_coefficient_of_the_declared_sign_for_each_term_and_no_other(declared):
    coefficients = shipped_variant_model().submodels
    assert coefficients.keys() == declared.keys()
    for submodel, terms in declared.items():
        assert coefficients[submodel].keys() == {"constant", *(term.name for term in terms)}
        assert [term.name for term in terms if coefficients[submodel][term.name] * term.sign < 0] == []


def test_a_changed_core_is_broken_unless_it_becomes_the_usual_one(events):
    for site, changed in (("donor", change(END + 1, "T", "C")), ("acceptor", change(START - 2, "A", "G"))):
        found = events(changed)
        assert found[f"broken {site}"] == [{}] and not found[f"weakened {site}"]
    assert not events(change(END, "GC", "GT"))["broken donor"]


def test_a_site_that_only_gets_better_is_not_weakened(events):
    assert not events(change(END + 4, "A", "G"))["weakened donor"]
    assert not events(change(START - 3, "G", "C"))["weakened acceptor"]


@pytest.mark.parametrize("submodel", ["motifs after the donor", "motifs before the acceptor"])
def test_motifs_in_the_flank_count_only_when_the_context_falls(events, submodel):
    ((harm, _),) = CASES[submodel].values()
    assert not events(change(harm.start, harm.new, harm.ref[harm.start : harm.end]))[submodel]


def test_a_change_counts_as_exonic_motifs_only_inside_an_internal_exon(events):
    for place in (END + 30, GENE.exons[0][0] + 50, GENE.exons[-1][0] + 50):
        assert not events(change(place, "GAAGAA", "TTAGGG"))["exonic motifs"]
    in_exon = events(change(END - 20, "GAAGAA", "TTAGGG"))
    assert not in_exon["motifs after the donor"] and not in_exon["motifs before the acceptor"]


@pytest.mark.parametrize(("distance", "is_rival"), [(300, True), (301, False)])
def test_a_rival_lies_at_most_300_bases_into_the_intron(events, distance, is_rival):
    found = events(new_donor(END + distance))["rival donor"]
    assert any(math.isclose(event["distance, hundreds of bases"], distance / 100) for event in found) == is_rival


def test_a_normal_site_that_is_out_of_reach_counts_as_a_typical_one(events):
    (event,) = events(new_donor(END + 300, "C", "G", at=4))["rival donor"]
    assert (event["normal site's signal"], event["normal site's context"]) == naive.TYPICAL_SITE


def test_a_branch_point_is_not_harmed_by_a_small_move_or_a_change_beyond_its_reach(events):
    assert not events(change(START - 8, "", "TT"))["branch point"]
    assert not events(change(START - 90, "A", "C"))["branch point"]
    assert events(change(START - 8, "", "T" * 20))["branch point"]


@pytest.mark.parametrize(
    ("start", "length", "is_found"),
    [(60, 72, True), (59, 72, False), (300, 20, True), (300, 19, False), (593, 72, True), (594, 72, False)],
)
def test_a_pseudoexon_has_twenty_bases_and_leaves_sixty_on_each_side(events, start, length, is_found):
    text = with_pseudoexon(INTRON[0] + start, ("GAC" * 24)[:length], "CTG|GTAAAC")
    assert bool(events(change(INTRON[0] + start + length, "A", "G", text))["pseudoexon"]) == is_found


def test_a_pair_that_loses_weight_is_only_latent_and_not_even_that_if_it_was_as_strong_as_an_exon(events):
    poor, rich = (events(change(LAST + 4, "G", "A", text)) for text in (POOR, with_pseudoexon(FIRST, "CCTCCC" * 12)))
    assert poor["latent pseudoexon"] and not poor["pseudoexon"]
    assert not rich["latent pseudoexon"] and not rich["pseudoexon"]


@pytest.mark.parametrize(("distance", "status"), [(40, "minor_intron"), (41, "ok")])
def test_a_minor_acceptor_s_signals_reach_forty_bases(tmp_path, put, distance, status):
    gene = SimpleNamespace(**vars(GENE) | {"text": overwritten(GENE.text, GENE.exons[0][1], "GTATCCTTTC")})
    place = START - distance
    changed = record(gene, (place, place + 1, "AC"[gene.text[place] == "A"]), left=0)
    (row,) = splicesite.predict(["-".join(map(str, changed))], **write_gene(tmp_path, gene))
    assert row.status == status


@pytest.mark.parametrize("phase", range(3))
def test_a_cds_that_is_cut_at_its_start_is_read_in_its_phase(put, phase):
    """Only with the right phase does the change turn TGG into a stop."""
    text = (
        "C" * 50 + "C" * phase + "GCC" * 20 + "TGG" + "GCC" * 20 + "GTAAGT" + "T" * 100 + "CAG" + "GCC" * 20 + "C" * 50
    )
    exons = [(50, text.index("GTAAGT")), (len(text) - 110, len(text) - 50)]
    genes = "".join(transcript_rows("c", "+", len(text), ("G", "G.1"), exons, (50, exons[1][1]), phase))
    name = f"c-{text.index('CTGG') + 4}-G-A"
    (row,) = splicesite.predict([name], genome=put("g.fa", fasta({"c": text})), annotation=put("g.gtf", genes))
    assert (row.outcome, row.frame) == ("normal", "stop_gained")
