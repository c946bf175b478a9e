import pytest

import splicesite
from splicesite.variants import pipeline
from splicesite.variants.prediction.predictor import Predictor
from tests.helpers import vcf
from tests.variants.coding_gene import record


@pytest.fixture
def pairs_in_each_part(monkeypatch):
    counts, predict = [], Predictor.__call__

    def counting(self, alleles):
        predicted = predict(self, alleles)
        counts.append(len(predicted.verdicts.allele))
        return predicted

    monkeypatch.setattr(Predictor, "__call__", counting)
    return counts


def test_many_isoforms_cut_a_batch_and_change_no_row(gene, put, monkeypatch, pairs_in_each_part):
    rows = gene.files["annotation"].read_text()
    genes = put("genes.gtf", "".join(rows.replace("plus.1", f"plus.{number}") for number in range(10)))
    places = range(gene.exons[1][1] - 6, gene.exons[1][1] + 6)
    variants = put("v.vcf", vcf([record(gene, (place, place + 1, "")) for place in places]))

    def predict():
        return list(splicesite.predict(variants, genome=gene.files["genome"], annotation=genes, transcripts="all"))

    whole = predict()
    monkeypatch.setattr(pipeline, "_PAIRS_AT_ONCE", 32)
    assert predict() == whole and any(row.nearby for row in whole)
    assert pairs_in_each_part == [120, 30, 30, 30, 30]
