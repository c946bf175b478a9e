"""The context that `--wide` adds: motif counts and open reading frames in stretches of the exon and the intron.

Long stretches get motifs of up to four bases, and short ones, which have fewer occurrences to learn from, up to
three. Stretches nest, so a motif has one effect throughout and corrections nearer the junction. The motifs of one
length in one stretch form a group. The donor's stretches were chosen by cross-validation on training data, and
the acceptor's mirror them, with the branch point and the pyrimidine tract added. The exon side is the longer one
because 150 bases often reach an exon's other end.
"""

from itertools import product
from typing import NamedTuple

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases, Motif, OpenFrames, Term
from splicesite.features.window import Window

Stretches = tuple[tuple[int, int], ...]


class _Context(NamedTuple):
    window: Window
    single_positions: tuple[int, ...]
    long: Stretches
    short: Stretches
    frames: Stretches


_CONTEXTS = {
    "donor": _Context(
        Window("donor", 150, 100),
        (*range(-8, -3), *range(7, 12)),
        long=((-100, 97), (-100, -7), (7, 97)),
        short=((-150, -101), (-100, -61), (-60, -31), (-30, -7), (-60, -7), (7, 20), (7, 50), (21, 50), (51, 97)),
        frames=((-26, -3), (-50, -3), (-74, -3), (-98, -3), (-146, -3)),
    ),
    "acceptor": _Context(
        Window("acceptor", 150, 110),
        (*range(-25, -20), *range(4, 9)),
        long=((-110, 97), (-110, -6), (1, 97), (-40, -21)),
        short=((-110, -61), (-60, -41), (-20, -6), (-60, -6), (1, 25), (1, 55), (26, 55), (56, 97), (98, 147)),
        frames=((1, 24), (1, 48), (1, 72), (1, 96), (1, 144)),
    ),
}


def wide_window(core: Window) -> Window:
    return _CONTEXTS[core.site].window


def wide_terms(core: Window) -> list[Term]:
    context = _CONTEXTS[core.site]
    motifs = [
        Motif("".join(letters), *ends)
        for stretches, longest in ((context.long, 4), (context.short, 3))
        for ends in stretches
        for length in range(1, longest + 1)
        for letters in product(BASES, repeat=length)
    ]
    singles = [Bases((position,), base) for position in context.single_positions for base in BASES[:3]]
    return [*singles, *motifs, *(OpenFrames(count, *ends) for ends in context.frames for count in range(3))]
