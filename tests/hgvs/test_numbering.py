import random

import pytest

from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.changes import Position
from splicesite.hgvs.numbering import NoSuchPosition, Numbering

CODING = Transcript("c", "+", "g", "g", [(10, 20), (25, 35), (41, 50)], cds=(27, 33))


def walked(transcript, length):
    """Every base's position, by walking along the strand."""
    bases = list(range(length))[:: -1 if transcript.strand == "-" else 1]
    low, high = transcript.exons[0][0], transcript.exons[-1][1]
    counted = [b for b in bases if not low <= b < high or any(start <= b < end for start, end in transcript.exons)]
    start, end = transcript.cds or (low, high)
    plain = [n for n, base in enumerate(counted) if start <= base < end]
    names = {}
    for n, base in enumerate(counted):
        names[base] = (
            f"-{plain[0] - n}" if n < plain[0] else f"*{n - plain[-1]}" if n > plain[-1] else f"{n - plain[0] + 1}"
        )
    for base in set(bases) - set(counted):
        nearest = min(counted, key=lambda other: abs(other - base))  # the first along the strand wins a tie
        names[base] = f"{names[nearest]}{bases.index(base) - bases.index(nearest):+d}"
    return names


@pytest.mark.parametrize("seed", range(60))
def test_every_base_both_ways(seed):
    generator = random.Random(seed)
    edges = sorted(generator.sample(range(3, 77), 2 * generator.randint(1, 5)))
    exons = list(zip(edges[::2], edges[1::2], strict=True))
    first, last = sorted(generator.choices([base for exon in exons for base in range(*exon)], k=2))
    transcript = Transcript("c", "+-"[seed % 2], "g", "g", exons, cds=(first, last + 1) if seed % 3 else None)
    numbering = Numbering(transcript)
    assert numbering.kind == ("c" if seed % 3 else "n")
    assert {base: str(numbering.position(base)) for base in range(80)} == walked(transcript, 80)
    assert [numbering.place(numbering.position(base)) for base in range(80)] == list(range(80))


def test_known_positions():
    places = (9, 19, 22, 23, 26, 27, 32, 33, 37, 38, 50)
    assert " ".join(str(Numbering(CODING).position(p)) for p in places) == "-13 -3 -3+3 -2-2 -1 1 6 *1 *2+3 *3-3 *12"
    assert str(Numbering(CODING, from_first_base=True).position(27)) == "13"


def test_other_spellings_of_a_place():
    numbering = Numbering(CODING)
    assert numbering.place(Position(-3, 5)) == numbering.place(Position(-2, -1)) == 24
    assert numbering.place(Position(-12, -4)) == numbering.place(Position(-16)) == 6


@pytest.mark.parametrize(
    ("position", "cause"),
    [
        (Position(0), "starts at 1"),
        (Position(7), "ends at c.6"),
        (Position(3, 1), r"no exon ends at c.3 \(exon 2 ends at c.\*2\)"),
        (Position(-3, -1), "no exon starts at c.-3"),
        (Position(-3, 6), "only 5 bases"),
    ],
)
def test_positions_that_do_not_exist(position, cause):
    with pytest.raises(NoSuchPosition, match=cause):
        Numbering(CODING).place(position)
