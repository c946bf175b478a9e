from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score, roc_auc_score

import splicesite
from splicesite.training.datasets.sites import Counts
from splicesite.training.evaluation import assess
from tests.helpers import random_dna


def test_assess_reports_each_model_and_its_gain_over_the_first():
    random = np.random.default_rng(0)
    labels = (np.arange(600) < 100).astype(float)
    scores = [gap * labels + random.normal(size=600) for gap in (1, 2.5, 0)]
    results = assess(scores, Counts(np.empty((600, 0), np.uint8), labels, 1 - labels), 4.0, seed=0)
    expected = [average_precision_score(labels, column, sample_weight=4 - 3 * labels) for column in scores]
    assert [result["average_precision"] for result in results] == pytest.approx(expected)
    assert "minus_first" not in results[0]
    better, worse = (result["minus_first"]["average_precision"] for result in results[1:])
    assert [better["value"], worse["value"]] == pytest.approx([expected[1] - expected[0], expected[2] - expected[0]])
    assert 0 < better["interval"][0] < better["value"] and worse["value"] < worse["interval"][1] < 0


def test_a_short_model_reads_its_own_part_of_a_wide_window(put):
    random, window = np.random.default_rng(0), splicesite.load_model("donor-wide").window
    texts = [random_dna(random, window.exon) + "GT" + random_dna(random, window.intron - 2) for _ in range(40)]
    labels = np.arange(40) % 2
    path = put("sites.csv", "".join(f"{text},{label}\n" for text, label in zip(texts, labels, strict=True)))
    short, wide = splicesite.evaluate("donor", "donor-wide", data=path)["models"]
    nine_mers = [text[window.exon - 3 : window.exon + 6] for text in texts]
    assert short["roc_auc"] == pytest.approx(roc_auc_score(labels, splicesite.load_model("donor").score(nine_mers)))
    assert wide["roc_auc"] == pytest.approx(roc_auc_score(labels, splicesite.load_model("donor-wide").score(texts)))


@pytest.mark.parametrize(
    ("models", "options"),
    [
        ((), {}),
        ((), {"data": "example", "genome": "genome.fa"}),
        ((), {"data": "example", "regions": ["chr1"]}),
        ((), {"data": "example", "annotation": "genes.gtf"}),
        (("donor", "acceptor"), {"data": "example"}),
    ],
)
def test_sources_and_models_that_do_not_go_together_are_refused(models, options):
    with pytest.raises(splicesite.UsageError, match=r"give either|same sites"):
        splicesite.evaluate(*models, **options)


@pytest.mark.parametrize(
    ("trained_on", "regions", "warns"),
    [("genome.fa", [], True), ("genome.fa", ["chr5"], False), ("other.fa", [], False)],
)
def test_measuring_a_model_on_all_of_its_own_genome_gets_a_warning(toy, caplog, trained_on, regions, warns):
    model = replace(splicesite.load_model("donor"), provenance={"data": {"name": trained_on, "test_regions": ["chr5"]}})
    splicesite.evaluate(model, genome=toy.fasta, annotation=toy.gtf, regions=regions)
    assert ("It held out: --region chr5" in caplog.text) == warns
