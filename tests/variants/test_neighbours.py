"""Alleles that act together, against every pair asked for as one allele."""

import pickle

import numpy as np
import pytest

import splicesite
from tests.helpers import vcf
from tests.variants.coding_gene import record


def other_base(gene, place, step=1):
    return place, place + 1, "ACGT"["ACGT".index(gene.text[place]) - step]


@pytest.mark.parametrize("seed", range(4))
def test_the_neighbour_is_the_one_that_does_most_in_any_order(gene, predict, seed):
    random, donor = np.random.default_rng(seed), gene.exons[1][1]
    places = random.choice([-9, -3, -2, 2, 3, 4, 5, 12], 9)
    edits = list({other_base(gene, donor + place, random.integers(1, 4)): None for place in places.tolist()})
    rows = predict([record(gene, edit, left=0) for edit in edits])
    for edit, row in zip(edits, rows, strict=True):
        pairs = [sorted([edit, other]) for other in edits if other[0] != edit[0]]
        joined = predict([record(gene, (a[0], b[1], a[2] + gene.text[a[1] : b[0]] + b[2])) for a, b in pairs])
        best = max(zip(joined, pairs, strict=True), key=lambda tried: tried[0].probability)
        assert row.probability_together == best[0].probability
    reversed_rows = predict([record(gene, edit, left=0) for edit in edits[::-1]])
    assert reversed_rows[::-1] == rows


def test_any_spelling_and_a_wrong_record_between_change_nothing(gene, predict):
    place = gene.exons[1][0] - 12
    edits = [(place, place + 1, ""), other_base(gene, place + 6)]
    plain = predict([record(gene, edit) for edit in edits])
    wrong = ("plus", place + 4, other_base(gene, place + 3)[2], gene.text[place + 3])
    padded = predict([record(gene, edits[0], left=5, right=9), *[wrong] * 7, record(gene, edits[1], left=9)])
    assert plain[0].probability_together == plain[1].probability_together is not None
    assert [padded[0].probability_together, padded[-1].probability_together] == [plain[0].probability_together] * 2


@pytest.mark.parametrize(
    ("keys", "first", "second", "is_joined"),
    [
        ("GT", "0/1 0/0", "0/1 0/0", True),
        ("GT", "0/1 0/0", "0/0 0/1", False),
        ("GT", "0|1 0|0", "1|0 0|0", False),
        ("GT", "0|1 0|1", "1|0 0|1", True),
        ("GT", "0|1 0|0", "1|1 0|0", True),
        ("GT", "1 0", "1 0", True),
        ("GT", "./. ./.", "0/1 0/0", True),
        ("GT:PS", "0|1:5 0/0", "1|0:9 0/0", True),
        ("GT:PS", "0|1:5 0/0", "1|0:5 0/0", False),
        ("GT:PGT:PID", "0/1:0|1:a 0/0", "0/1:1|0:a 0/0", False),
        ("DP", "3 0", "0 3", True),
    ],
)
def test_genotypes_keep_alleles_apart(gene, put, keys, first, second, is_joined):
    records = [record(gene, other_base(gene, gene.exons[1][1] + offset), left=0) for offset in (2, 4)]
    lines = vcf(records).splitlines()
    endings = ["", " FORMAT A B", f" {keys} {first}", f" {keys} {second}"]
    text = "".join(line + ending.replace(" ", "\t") + "\n" for line, ending in zip(lines, endings, strict=True))
    assert [row.nearby is not None for row in splicesite.predict(put("v.vcf", text), **gene.files)] == [is_joined] * 2


def test_a_row_has_its_line(gene, put):
    header, columns, line = vcf([("plus", 700, gene.text[699], "A,C")]).splitlines(True)
    rows = splicesite.predict(put("v.vcf", header + columns + line + "\n" + line), **gene.files)
    assert [row.line for row in rows] == rows.to_frame()["line"].tolist() == [3, 3, 5, 5]
    assert len(next(iter(rows))) == 21 and pickle.loads(pickle.dumps(next(iter(rows)))).line == 3
