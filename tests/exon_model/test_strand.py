"""The index of a strand, against the sequence read as text."""

import numpy as np
import pytest

from splicesite.exon_model.strand import PADDING, compositions, dinucleotide_at, index_strand, word_at
from splicesite.features.alphabet import encode
from tests.helpers import random_dna
from tests.naive import composition, padded


def number(word):
    return int(word.translate(str.maketrans("ACGT", "0123")), 4)


@pytest.mark.parametrize("length", range(1, 9))
def test_words_are_the_bases_from_each_place_on(length):
    text = random_dna(np.random.default_rng(length), 100)
    words, places = index_strand(encode(text)).words, np.arange(101 - length)
    assert word_at(words, PADDING + places, length).tolist() == [number(text[at : at + length]) for at in places]
    assert dinucleotide_at(words, PADDING + 5) == number(text[5:7])


def test_known_counts_the_bases_up_to_the_next_unknown_one():
    text = "N".join("A" * length for length in (0, 1, 999, 4000, 0, 1001, 2500))
    whole = padded(text)
    assert index_strand(encode(text)).known.tolist() == [
        min(whole.index("N", at) - at, 1000) for at in range(len(whole))
    ]


@pytest.mark.parametrize("reach", [3, 250, 500])
def test_composition_is_that_of_the_known_bases_in_reach(reach):
    random = np.random.default_rng(0)
    text = random_dna(random, 5000, "ACCCGGGTN")
    places = np.append(random.integers(len(text), size=300), [0, len(padded(text)) - 1])
    expected = [composition(padded(text), place, reach) for place in places]
    assert np.column_stack(compositions(index_strand(encode(text)), places, reach)) == pytest.approx(np.array(expected))
