"""Every sentence against the numbers beside it, by the checks that benchmarks/sentences.py runs on thousands."""

import json

import pytest

from benchmarks.sentences import assayed_names, check_variants, checks
from splicesite.report.variant.products import ToldOutcome
from splicesite.report.variant.wording import chance, percent, percent_chance
from splicesite.report.variant.words import tell
from tests.variants.coding_gene import coding_gene, random_edits, record, write_gene


def test_on_a_made_up_gene(tmp_path):
    gene = coding_gene()
    names = ["-".join(map(str, record(gene, edit, "minus"))) for edit in random_edits(gene, 9, 120)]
    made, failures = check_variants(names, **write_gene(tmp_path, gene))
    assert failures == [] and len(made) >= 18


def test_on_a_sample_of_real_variants(shared):
    names = [
        "BRCA2:c.68-7T>A",
        "ELP1:c.2204+6T>C",
        "APC:c.3927_3931del",
        "MSH2:c.-68_211+200del",
        "NM_001698.3:c.1_6dup",
        "NM_001972.4:c.801dup",
        "NM_000268.4:c.*15A>C",
        "BRCA2:c.10095delinsGAATTATATCT",
        *list(assayed_names(shared))[::50],
    ]
    made, failures = check_variants(names, shared / "genes/genes.fa.gz", shared / "genes/genes.gtf.gz")
    assert failures == [] and len(made) >= 20


def test_the_checks_catch_a_false_sentence(cli, tmp_path):
    gene = coding_gene()
    end = gene.exons[1][1]
    name = "-".join(map(str, record(gene, (end, end + 1, "A"))))
    answer = json.loads(
        cli("variant", name, *(f"--{key}={path}" for key, path in write_gene(tmp_path, gene).items()), "--json").out
    )
    [told] = tell(answer["variants"][0], answer)
    assert all(holds for _, holds in checks(told))
    for false in (
        told._replace(where=told.where.replace("1 base after", "2 bases after")),
        told._replace(verdict="Likely to alter splicing: the probability is 0.51."),
        told._replace(sites=[site.replace(" falls ", " rises ") for site in told.sites]),
        told._replace(
            if_normal=[
                ToldOutcome(
                    "The mRNA loses 4 bases. The frame shifts, and codon 9 is a stop.",
                    ["r.(5_8del)", "p.(Ala2GlyfsTer9)"],
                )
            ]
        ),
    ):
        assert not all(holds for _, holds in checks(false))


@pytest.mark.parametrize(
    ("probability", "shown", "in_words"),
    [
        (0.0049, "under 0.01", "a chance of under 1%"),
        (0.0799, "0.08", "an 8% chance"),
        (1, "over 0.99", "a chance of over 99%"),
    ],
)
def test_a_probability_is_rounded_alike_in_both_forms(probability, shown, in_words):
    assert (chance(probability), percent_chance(probability)) == (shown, in_words)
    assert all(percent(step / 10_000) == f"{float(chance(step / 10_000)):.0%}" for step in range(51, 9949))
