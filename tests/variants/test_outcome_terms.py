"""The terms that rank outcomes, worked out by hand, and what becomes of the outcomes' shares."""

import math

import numpy as np
import pytest

from splicesite.variants.prediction.mrna import Outcome
from splicesite.variants.prediction.outcomes.candidates import CandidateLister
from splicesite.variants.prediction.outcomes.ranking import OUTCOME_TERMS
from splicesite.variants.prediction.splicing import Splicer, altered_products
from splicesite.variants.prediction.verdicts import OUTCOMES
from tests.variants import naive_terms as naive
from tests.variants.designed import ACCEPTOR, DONOR, END, GENE, START, assessed, change, planted

BROKEN = {"donor": (END, "G", "A"), "acceptor": (START - 1, "G", "C")}


@pytest.fixture(params=["plus", "minus"])
def contig(request):
    return request.param


@pytest.fixture
def candidates(contig, tmp_path):
    """The terms that are not 0, by each outcome's kind and its new site's place. A rival that wins has none."""

    def run(changed, isoforms=()):
        with assessed(changed, contig, tmp_path, isoforms) as (judge, assessment):
            lister = CandidateLister(judge.reference, naive.CHAIN, judge.model.tables, None)
            found = lister(assessment, np.array([True]))
        exons = assessment.context.exons
        shift, listed = START - exons.start[exons.number == 1][0], {}
        for kind, start, end, terms in zip(found.kind, found.start, found.end, found.terms, strict=True):
            place = {"cryptic_donor": end + shift, "cryptic_acceptor": start + shift}.get(OUTCOMES[kind])
            named = {name: value for name, value in zip(OUTCOME_TERMS, terms, strict=True) if value}
            listed.setdefault((OUTCOMES[kind], place), {}).update(named)
        return listed

    return run


@pytest.mark.parametrize(("site", "intron"), [("donor", 566), ("acceptor", 725)])
def test_the_terms_of_skipping_and_of_retention(candidates, site, intron):
    changed = change(*BROKEN[site])
    other = naive.bits("acceptor", GENE.text, START) if site == "donor" else naive.bits("donor", GENE.text, END)
    found = candidates(changed)
    assert found["exon_skipped", None] == pytest.approx(
        {
            "skipping: exon's length, doublings": math.log2(121 / 120),
            "skipping: signal of the exon's other site": other.signal - 5,
        }
        | ({"skipping: the site is an acceptor": 1} if site == "acceptor" else {})
    )
    assert found["intron_retained", None] == pytest.approx(
        {"retention: constant": 1, "retention: intron's length, doublings": math.log2(intron / 1000)}
    )


def of_any_cryptic_site(site, text, place, distance, gained):
    signal, context = naive.bits(site, text, place)
    terms = {
        "cryptic site: constant": 1,
        "cryptic site: signal": signal,
        "cryptic site: context": context,
        "cryptic site: distance, doublings": math.log2(1 + distance / 8),
        "cryptic site: distance, hundreds of bases": distance / 100,
        "cryptic site: motifs that the exon would gain": naive.held(gained, -8, 8),
    }
    if site == "acceptor":
        terms["cryptic acceptor: signal"] = signal
        terms["cryptic acceptor: distance, doublings"] = math.log2(1 + distance / 8)
    return terms


@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_the_terms_of_a_cryptic_site_120_bases_into_the_intron(candidates, site):
    place = END + 120 if site == "donor" else START - 120
    changed = change(*BROKEN[site], planted(GENE.text, place, DONOR if site == "donor" else ACCEPTOR))
    gained = naive.motifs(changed.alt, *((END, place) if site == "donor" else (place, START)))
    assert candidates(changed)[f"cryptic_{site}", place] == pytest.approx(
        of_any_cryptic_site(site, changed.alt, place, 120, gained)
        | {
            "cryptic site: in the intron": 1,
            "cryptic site: distance into the intron, doublings": 4,
            "cryptic site: distance into the intron, hundreds of bases": 1.2,
            "cryptic site: exon would be over 200 bases, doublings": math.log2(241 / 200),
        }
        | ({"cryptic acceptor: in the intron": 1} if site == "acceptor" else {})
    )


@pytest.mark.parametrize("site", ["donor", "acceptor"])
@pytest.mark.parametrize("is_in_isoform", [False, True])
def test_the_terms_of_a_cryptic_site_that_leaves_25_bases(candidates, site, is_in_isoform):
    """One that another transcript uses counts as 30 bases away."""
    place, shorter = (START + 25, (START, START + 25)) if site == "donor" else (END - 25, (END - 25, END))
    changed = change(*BROKEN[site], planted(GENE.text, place, DONOR if site == "donor" else ACCEPTOR))
    lost = naive.motifs(changed.alt, *((place, END) if site == "donor" else (START, place)))
    isoforms = [[GENE.exons[0], shorter, GENE.exons[2]]] * is_in_isoform
    assert candidates(changed, isoforms)[f"cryptic_{site}", place] == pytest.approx(
        of_any_cryptic_site(site, changed.alt, place, 30 if is_in_isoform else 96, -lost)
        | {"cryptic site: exon would be under 50 bases, doublings": 1}
        | ({"cryptic site: another transcript uses it": 1} if is_in_isoform else {})
    )


@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_where_another_transcript_only_begins_or_ends_it_has_no_site(candidates, site):
    place = START + 25 if site == "donor" else END - 25
    changed = change(*BROKEN[site], planted(GENE.text, place, DONOR if site == "donor" else ACCEPTOR))
    isoform = [GENE.exons[0], (START, place)] if site == "donor" else [(place, END), GENE.exons[2]]
    assert candidates(changed, [isoform]) == candidates(changed)


def test_a_cryptic_donor_with_gc_six_bases_away(candidates):
    found = candidates(change(*BROKEN["donor"], planted(GENE.text, END + 6, "CAG|GCAAGT")))["cryptic_donor", END + 6]
    assert found["cryptic site: begins with GC"] == found["cryptic donor: within 6 bases"] == 1


def test_outcomes_that_make_one_mrna_pool_their_shares(contig, tmp_path):
    """A cryptic donor at the exon's own start leaves nothing of it, as skipping does."""
    with assessed(change(*BROKEN["donor"]), contig, tmp_path) as (judge, assessment):
        exons = assessment.context.exons
        row = exons.number.tolist().index(1)
        skipped, kept = Outcome("exon_skipped", row), Outcome("intron_retained", row)
        ranked = [(kept, 0.4), (skipped, 0.35), (Outcome("cryptic_donor", row, None, int(exons.start[row])), 0.25)]
        products = altered_products(Splicer(judge.mrna(0), assessment.context, 0), ranked)
    assert [(altered.outcome, altered.share) for altered in products] == [(skipped, 0.6), (kept, 0.4)]
