"""Normalised alleles, against the longest common prefix and suffix of two whole sequences."""

import numpy as np
import pytest

from splicesite.features.alphabet import decode
from splicesite.hgvs.edits import n_alike
from splicesite.reference.reference import open_reference
from splicesite.variants.alleles.statuses import STATUSES
from tests.helpers import fasta, normalised, random_dna


@pytest.mark.parametrize("letters", ["A", "AC", "ACGT"])
def test_every_spelling_gives_the_leftmost_shortest_change_and_its_slide(put, letters):
    random = np.random.default_rng(len(letters))
    text = "".join(
        random_dna(random, random.integers(1, 5), letters) * random.choice([1, 3, 150]) + "G" for _ in range(30)
    )
    edits = []
    for start in random.integers(len(text) - 400, size=1500).tolist():
        end = start + random.choice([0, 1, 2, 6, 300])
        choices = [random_dna(random, random.integers(4), letters), text[start:end] * 2, text[start : end + 3]]
        edits.append(("c", start, end, str(random.choice(choices))))
    with open_reference(put("g.fa", fasta({"c": text}))) as reference:
        statuses, valid = normalised(reference, edits, flank=10)
    changed = [text[:start] + new + text[end:] for _, start, end, new in edits]
    assert [STATUSES[status] for status in statuses] == ["same_as_ref" if new == text else "ok" for new in changed]
    around = valid.genome(valid.start - 10, valid.last + 10)
    for row, number in enumerate(valid.number):
        new, start, end = changed[number], valid.start[row], valid.end[row]
        prefix, suffix = n_alike(text, new), n_alike(text[::-1], new[::-1])
        slide = max(prefix + suffix - min(len(text), len(new)), 0)
        assert (start, end, valid.slide[row]) == (prefix - slide, len(text) - suffix if not slide else end, slide)
        assert text[:start] + decode(np.frombuffer(valid.alt.text(row), np.uint8)) + text[end:] == new
        assert (
            decode(np.frombuffer(around.text(row), np.uint8)).strip("N") == text[max(start - 10, 0) : end + slide + 10]
        )
    assert valid.slide.max() > 100
