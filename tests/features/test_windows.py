"""Codes, windows and the words that are read from them, against plain text."""

import numpy as np
import pytest

from splicesite.features import alphabet
from splicesite.features.alphabet import decode, encode
from splicesite.features.candidates import STATUSES, read_candidates
from splicesite.features.strand import Strand, Windows, as_runs
from splicesite.features.window import STANDARD_WINDOWS, Window
from tests.helpers import random_dna, reverse_complement

TEXT = random_dna(np.random.default_rng(0), 600)


def number(word):
    return int(word.translate(str.maketrans("ACGT", "0123")), 4)


def test_codes_keep_the_sequence():
    assert decode(encode("acgtUuRn")) == "ACGTTTNN" and encode("-")[0] == alphabet.INVALID
    assert decode(alphabet.reverse_complement(encode(TEXT + "N"))) == reverse_complement(TEXT + "N")
    rows = encode(TEXT).reshape(-1, 12)
    assert alphabet.pack(rows).tolist() == [number(decode(row)) for row in rows]
    assert (alphabet.unpack(alphabet.pack(rows), 12) == rows).all()


def test_positions_skip_zero_and_the_core_lies_in_the_intron():
    donor, acceptor = Window("donor", 2, 3), Window("acceptor", 2, 3)
    assert donor.positions == [-2, -1, 1, 2, 3] and acceptor.positions == [-3, -2, -1, 1, 2]
    for window, whole in ((donor, "CCGTC"), (acceptor, "CAGCC")):
        assert [window.index(position) for position in window.positions] == list(range(5))
        assert [window.position(index) for index in range(5)] == window.positions
        assert decode(window.with_core(encode("CCC")[None])[0]) == whole
        assert [whole[index] for index in window.free_indexes] == ["C"] * 3
        rows = np.array([encode(text) for text in (whole, whole.replace("G", "C"), "CCGCC")])
        assert window.has_core(rows).tolist() == [True, False, False]


@pytest.mark.parametrize("indexes", [[0], [3, 4, 5], range(2, 10), [0, 2, 3, 9], [1, 2, 3, 11, 12, 13, 20]])
def test_a_cell_is_the_bases_at_its_indexes(indexes):
    starts = np.arange(0, 570, 7)
    expected = [number("".join(TEXT[start + index] for index in indexes)) for start in starts]
    assert Windows(Strand(encode(TEXT)), starts).cells(as_runs(indexes)).tolist() == expected


@pytest.mark.parametrize("n_codons", [1, 2, 3, 7, 16, 25])
def test_a_frame_is_open_without_a_stop_codon(n_codons):
    starts, indexes = np.arange(500), range(4, 4 + 3 * n_codons)

    def is_open(start, frame):
        return all(TEXT[start + index :][:3] not in ("TAA", "TAG", "TGA") for index in indexes[frame::3])

    expected = [sum(is_open(start, frame) for frame in range(3)) for start in starts]
    assert Windows(Strand(encode(TEXT)), starts).open_frames(indexes).tolist() == expected


TYPED = {
    "CAGGTAAGT": "ok",
    "cagguaagu": "ok",
    "CAGAAGT": "ok",
    "CAG|GTAAGT": "ok",
    "CAG/AAGT": "ok",
    "CAG GTA AGT": "ok",
    "CA|GGTAAGT": "misplaced_junction",
    "CAGGTNAGT": "ambiguous_base",
    "CAGGTAAG": "wrong_length",
    "CAGGT-AGT": "invalid_character",
    "": "empty",
}


@pytest.mark.parametrize("texts", [list(TYPED), *([text] for text in TYPED)], ids=["together", *TYPED])
def test_a_typed_sequence_gets_its_window_or_a_reason(texts):
    found = read_candidates(np.array(texts, "S"), STANDARD_WINDOWS["donor"])
    assert [STATUSES[status] for status in found.status] == [TYPED[text] for text in texts]
    assert all(decode(window) == "CAGGTAAGT" for window in found.windows[found.status == 0])
