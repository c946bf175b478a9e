"""Every sentence against the numbers beside it, by the checks that benchmarks/sentences.py runs on thousands."""

import pytest

from benchmarks.sentences import assayed_names, check_variants
from splicesite.report.variant.wording import chance, percent, percent_chance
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
