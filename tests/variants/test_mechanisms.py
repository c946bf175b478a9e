"""Each mechanism's rule, on a change that was made to set it off. No fitted weight takes part."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import splicesite
from splicesite.reference.reference import open_reference
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.pairing import Pairer
from splicesite.variants.prediction.model import shipped_variant_model
from tests.helpers import fasta, normalised
from tests.variants.coding_gene import coding_gene, record, write_gene
from tests.variants.made_up import overwritten, transcript_rows

GENE = coding_gene()
START, END = GENE.exons[1]
PSEUDOEXON = "TACTAACTTTTTCTTTTTCCTTTCAGG" + "GACGAC" * 12 + "CTGATAAGT"


@pytest.fixture(params=["plus", "minus"])
def events(request, tmp_path):
    """For an edit to the gene, or to another text with its exons: each submodel's events, as dicts of their terms."""

    def run(start, end, new, text=GENE.text):
        gene = SimpleNamespace(**vars(GENE) | {"text": text})
        contig, pos, ref, alt = record(gene, (start, end, new), request.param)
        with open_reference(**write_gene(tmp_path, gene)) as reference:
            _, valid = normalised(reference, [(contig, pos - 1, pos - 1 + len(ref), alt)], FLANK)
            (pairs,) = Pairer(reference, np.arange(2), splicesite.load_model("human").chain).contexts(valid)
        return {
            submodel.name: [
                {term.name: values[row] for term, values in found.terms.items()} for row in range(len(found.pair))
            ]
            for submodel, found in Assessment.of(pairs, shipped_variant_model()).evidence.items()
        }

    return run


def test_a_changed_core_is_broken_unless_it_becomes_the_usual_one(events):
    assert events(END + 1, END + 2, "C")["broken donor"] and events(START - 2, START - 1, "G")["broken acceptor"]
    mended = events(END + 1, END + 2, "T", overwritten(GENE.text, END, "GC"))
    assert not mended["broken donor"] and mended["weakened donor"][0]["rise in the signal, damped"] > 0


def test_a_weakened_donor_has_the_drop_of_its_signal(events):
    signal = splicesite.load_model("human").chain.donor.signal
    first, changed = END - signal.window.junction, overwritten(GENE.text, END + 4, "A")
    before, after = signal.score([text[first : first + signal.window.length] for text in (GENE.text, changed)])
    (event,) = events(END + 4, END + 5, "A")["weakened donor"]
    assert (event["drop in the signal"], event["signal that is left"]) == pytest.approx((before - after, after))


@pytest.mark.parametrize(("old", "new", "lost"), [("TT", "AA", 2), ("TC", "GC", 1), ("A", "T", -1), ("T", "C", 0)])
def test_pyrimidines_are_counted_as_lost_from_the_tract(events, old, new, lost):
    (event,) = events(START - 12, START - 12 + len(old), new, overwritten(GENE.text, START - 12, old))[
        "weakened acceptor"
    ]
    assert event["pyrimidines lost from the tract"] == lost


@pytest.mark.parametrize(
    ("site", "place", "in_intron"),
    [("acceptor", START - 60, 1), ("acceptor", START + 50, 0), ("donor", END + 40, 1), ("donor", END - 40, 0)],
)
def test_a_rival_knows_its_side_and_distance(events, site, place, in_intron):
    if site == "donor":
        text, edit = overwritten(GENE.text, place - 3, "CAGATAAGT"), (place, place + 1, "G")
    else:
        text, edit = overwritten(GENE.text, place - 20, "TTTTCTTTTCTTTTTTCCATG"), (place - 1, place, "G")
    best = max(events(*edit, text)[f"rival {site}"], key=lambda event: event["rival's signal"])
    assert best["rival is in the intron"] == in_intron
    assert best["distance, doublings"] == pytest.approx(np.log2(8 + abs(place - (END if site == "donor" else START))))


@pytest.mark.parametrize(("margin", "is_found"), [(60, True), (59, False)])
def test_a_pseudoexon_leaves_an_intron_that_can_be_spliced(events, margin, is_found):
    intron_start, intron_end = max(
        ((end, start) for (_, end), (start, _) in pairwise(GENE.exons)), key=lambda ends: ends[1] - ends[0]
    )
    text = overwritten(GENE.text, intron_start + 6, "C" * (intron_end - intron_start - 40))
    first = intron_start + margin - PSEUDOEXON.index("AGG") - 2
    core = first + len(PSEUDOEXON) - 6
    assert bool(events(core, core + 1, "G", overwritten(text, first, PSEUDOEXON))["pseudoexon"]) == is_found


def test_an_exon_that_gains_is_a_latent_one_too_with_its_strength_capped(events):
    start, _ = max(pairwise(edge for exon in GENE.exons for edge in exon), key=lambda ends: ends[1] - ends[0])
    core = start + 80 + len(PSEUDOEXON) - 6
    found = events(core, core + 1, "G", overwritten(GENE.text, start + 80, PSEUDOEXON))
    (gaining,), (latent,) = found["pseudoexon"], found["latent pseudoexon"]
    assert latent["its strength as an exon"] == -29 < gaining["its strength as an exon"]


def test_a_longer_tract_only_moves_the_branch_point(events):
    assert not events(START - 8, START - 8, "TT")["branch point"]
    (event,) = events(START - 12, START - 10, "", overwritten(GENE.text, START - 16, "GTTTTTTTTA"))["weakened acceptor"]
    assert event["bases lost from the tract's run of T"] == 2


def test_an_exon_counts_as_cut_short_only_below_sixty_bases(events):
    lengths = [events(START + 10, END - kept + 10, "")["exonic motifs"][0] for kept in (60, 30)]
    assert [event["exon is cut to under 60 bases, halvings"] for event in lengths] == [0, 1]


def test_a_rival_donor_that_begins_with_gc_is_known_as_such(events):
    text = overwritten(GENE.text, END + 37, "CAGGAAAGT")
    found = [
        max(events(END + 41, END + 42, base, text)["rival donor"], key=lambda event: event["rival's signal"])
        for base in "CT"
    ]
    assert [event["rival begins with GC"] for event in found] == [1, 0]


def test_a_new_ag_counts_only_between_the_branch_point_and_the_acceptor(events):
    text = overwritten(overwritten(GENE.text, START - 12, "AT"), START - 70, "AT")
    (event,) = events(START - 11, START - 10, "G", text)["new AG"]
    assert event["distance from the acceptor, tens of bases"] == 1.2
    assert event["share of the branch points that lie before it"] > 0.9
    assert not events(START - 69, START - 68, "G", text)["new AG"]


def test_the_branch_point_s_adenine_matters_more_than_a_base_before_its_motif(events):
    adenine = START - 25
    assert GENE.text[adenine - 5 : adenine + 2] == "TACTAAC"
    (event,) = events(adenine, adenine + 1, "G")["branch point"]
    assert event["drop in the branch points' bits, damped"] > 0.5
    assert not events(START - 90, START - 89, "AC"[GENE.text[START - 90] == "A"])["branch point"]


def test_an_enhancer_that_becomes_a_silencer_is_a_loss_of_motifs(events):
    place = START + 50
    (harm,) = events(place, place + 6, "TTAGGG", overwritten(GENE.text, place, "GAAGAA"))["exonic motifs"]
    (help,) = events(place, place + 6, "GAAGAA", overwritten(GENE.text, place, "TTAGGG"))["exonic motifs"]
    assert (
        harm["loss of exonic motifs"] == pytest.approx(-help["loss of exonic motifs"])
        and harm["loss of exonic motifs"] > 1
    )
    assert not events(END + 30, END + 31, "AC"[GENE.text[END + 30] == "A"])["exonic motifs"]


@pytest.mark.parametrize(
    ("name", "place", "motif"),
    [("motifs after the donor", END + 20, "GGGGGTTTTT"), ("motifs before the acceptor", START - 36, "TTTTTTTTTT")],
)
def test_motifs_in_the_flank_count_only_when_the_context_falls(events, name, place, motif):
    texts = motif, "AGAAGAAGGA"
    found = [
        events(place, place + 10, new, overwritten(GENE.text, place, old))[name] for old, new in (texts, texts[::-1])
    ]
    assert list(map(len, found)) == [1, 0]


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
