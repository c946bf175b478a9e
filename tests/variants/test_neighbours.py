"""Alleles that act together, against every pair asked for as one allele."""

import pickle
import tracemalloc

import numpy as np
import pytest

import splicesite
from splicesite.variants.alleles import neighbours
from tests.helpers import random_dna, vcf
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


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_two_close_changes_do_what_they_do_as_one_record(gene, predict, contig):
    """Insertions copy the bases beside them, so that most can slide past their neighbour."""
    random, n_joined = np.random.default_rng(0), 0

    def change(place):
        size = int(random.integers(1, 4))
        copy = gene.text[place : place + size] if random.random() < 0.5 else gene.text[place - size : place]
        changes = [(place, place, copy), (place, place, copy + random_dna(random, 1)), (place, place + size, "")]
        return [*changes, other_base(gene, place)][random.integers(4)]

    junctions = [end for _, end in gene.exons[:-1:2]] + [start for start, _ in gene.exons[1::2]]
    for _ in range(8):
        firsts = [change(junction + int(random.integers(-5, 4))) for junction in junctions]
        pairs = [(first, change(first[1] + int(random.integers(1, 3)))) for first in firsts]
        rows = predict([record(gene, edit, contig) for pair in pairs for edit in pair])
        whole = predict([record(gene, (a[0], b[1], a[2] + gene.text[a[1] : b[0]] + b[2]), contig) for a, b in pairs])
        for one, other, both in zip(rows[::2], rows[1::2], whole, strict=True):
            assert one.probability_together == other.probability_together
            assert one.probability_together in (None, both.probability)
            n_joined += one.nearby is not None
    assert n_joined > 6 * len(junctions)


def test_the_strand_changes_no_pair(gene, predict):
    random, donors = np.random.default_rng(1), np.repeat([end for _, end in gene.exons[:-1]], 3)
    for _ in range(8):
        places, sizes = (donors + random.integers(-3, 4, len(donors))).tolist(), random.integers(0, 3, len(donors))
        sizes = sizes.tolist()
        edits = [(at, at + size, "" if size else random_dna(random, 2)) for at, size in zip(places, sizes, strict=True)]
        plus, minus = (predict([record(gene, edit, contig) for edit in edits]) for contig in ("plus", "minus"))
        assert [row.probability_together for row in plus] == [row.probability_together for row in minus]


def test_many_lines_at_one_place_take_little_memory_and_keep_their_genotypes(gene, put, monkeypatch):
    monkeypatch.setattr(neighbours, "_PAIRS_AT_ONCE", 1000)
    records = [record(gene, other_base(gene, gene.exons[1][1] + offset), left=0) for offset in (40, 42)]
    header, columns, first, second = vcf(records).splitlines()
    lines = [f"{first}\tGT:DP\t0|1:{depth}\n" for depth in range(3000)]
    lines += [f"{second}\tGT\t1|0\n", f"{second}\tGT\t0|1\n"]
    path = put("v.vcf", f"{header}\n{columns}\tFORMAT\tS\n" + "".join(lines))
    list(splicesite.predict(put("warm.vcf", vcf(records)), **gene.files))
    tracemalloc.start()
    is_joined = [row.nearby is not None for row in splicesite.predict(path, **gene.files)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert is_joined == [True] * 3000 + [False, True] and peak < 100 << 20
