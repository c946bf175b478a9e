"""Reading a genome, or one region of it, as tiles, each of which can be searched alone."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import OUTSIDE, TRANSLATION
from splicesite.formats.files.text import CHUNK_SIZE, StrPath, display_name
from splicesite.formats.genome.contigs import ContigMatcher, Region
from splicesite.formats.genome.fasta import Piece
from splicesite.formats.genome.opening import has_usable_index, open_genome, stream_genome
from splicesite.support.arrays import Codes, Ints
from splicesite.support.errors import InputError, quote

# Every row of a tile's output gets room for its longest name, so a contig with a very long one is not packed.
_LONGEST_PACKED_NAME = 255


class Tiling(NamedTuple):
    """Tiles begin at multiples of `size` on a contig, and see `margin` bases more on each side.

    Contigs that are smaller than a tile share one, with `gap` OUTSIDE codes between each and the next.
    """

    size: int
    margin: int
    gap: int


class Tile(NamedTuple):
    """A stretch of one contig, or several whole contigs. All but `codes` have one entry a contig.

    `codes` has its margin on both sides, filled with OUTSIDE past a contig's end, and is the same whatever the region.
    The tile answers for the sites in `codes[firsts[k]:ends[k]]`, which is cut down to the region.
    `codes[index]` lies at `index + origins[k]` on `contigs[k]`.
    """

    codes: Codes
    contigs: list[str]
    origins: Ints
    firsts: Ints
    ends: Ints

    @property
    def n_bases(self) -> int:
        return int((self.ends - self.firsts).sum())

    def locate(self, indexes: Ints) -> tuple[Ints, Ints]:
        """For indexes that the tile answers for, the number of each one's contig and its position there."""
        if len(self.contigs) == 1:
            return np.zeros(len(indexes), np.intp), indexes + self.origins[0]
        numbers = np.searchsorted(self.firsts, indexes, "right") - 1
        return numbers, indexes + self.origins[numbers]


class _Cut(NamedTuple):
    """A tile's share of a contig, from `start` to `end`, with as much of the margins as the contig has."""

    contig: str
    start: int
    end: int
    bases: bytes


def read_tiles(genome: StrPath, tiling: Tiling, region: Region | None = None) -> Iterator[Tile]:
    """The tiles of a genome, or those that touch a region, in the file's order."""
    wanted = region or Region("")
    first = wanted.start // tiling.size * tiling.size
    end = (wanted.end + tiling.size - 1) // tiling.size * tiling.size
    widened = Region(wanted.contig, max(first - tiling.margin, 0), end + tiling.margin)
    cuts = _cuts(_read_pieces(genome, widened if region else None), tiling, first, end)
    for sharing in _packed(cuts, tiling):
        yield _tile(sharing, tiling, wanted)


def _cuts(pieces: Iterable[Piece], tiling: Tiling, first: int, end: int) -> Iterator[_Cut]:
    """Each contig's tiles from `first` to `end`. Its pieces begin a margin before `first`, or at 0."""
    size, margin, _ = tiling
    first_read = max(first - margin, 0)
    for contig, contig_pieces in groupby(pieces, attrgetter("contig")):
        start = first  # of the next tile
        held, held_end = b"", first_read  # the bases read last, and the position after them
        for _, _, bases in contig_pieces:
            held += bases
            held_end += len(bases)
            while held_end >= start + size + margin:
                yield _cut(contig, start, held, held_end, tiling)
                start += size
                still_needed = held_end - (start - margin)
                held = held[max(len(held) - still_needed, 0) :]
        if start == 0 and 0 < held_end <= size:  # a quick way for small contigs, which come in their thousands
            yield _Cut(contig, 0, held_end, held)
        else:
            yield from (_cut(contig, last, held, held_end, tiling) for last in range(start, min(held_end, end), size))


def _cut(contig: str, start: int, held: bytes, held_end: int, tiling: Tiling) -> _Cut:
    index = start - (held_end - len(held))
    bases = held[max(index - tiling.margin, 0) : index + tiling.size + tiling.margin]
    return _Cut(contig, start, min(start + tiling.size, held_end), bases)


def _packed(cuts: Iterable[_Cut], tiling: Tiling) -> Iterator[list[_Cut]]:
    """The cuts that share each tile. With a tile to itself, a small contig would cost as much as a large one."""
    sharing: list[_Cut] = []
    room = 0
    for cut in cuts:
        may_share = cut.start == 0 and cut.end < tiling.size and len(cut.contig) <= _LONGEST_PACKED_NAME
        if sharing and (not may_share or cut.end > room):
            yield sharing
            sharing = []
        if not may_share:
            yield [cut]
            continue
        if not sharing:
            room = tiling.size
        sharing.append(cut)
        room -= cut.end + tiling.gap
    if sharing:
        yield sharing


def _tile(cuts: list[_Cut], tiling: Tiling, region: Region) -> Tile:
    contigs, starts, ends, bases = zip(*cuts, strict=True)
    outside = bytes([OUTSIDE])
    lengths = np.subtract(ends, starts)
    indexes = tiling.margin + np.cumsum(lengths + tiling.gap) - (lengths + tiling.gap)  # of each cut's start
    joined = outside * max(tiling.margin - starts[0], 0) + (outside * tiling.gap).join(bases)
    padded = joined.ljust(indexes[-1] + lengths[-1] + tiling.margin, outside)
    origins = starts - indexes
    wanted_starts, wanted_ends = np.clip(region.start, starts, ends), np.clip(region.end, starts, ends)
    return Tile(np.frombuffer(padded, np.uint8), list(contigs), origins, wanted_starts - origins, wanted_ends - origins)


def _read_pieces(path: StrPath, region: Region | None) -> Iterator[Piece]:
    """A region is fetched if the file has an index. Otherwise the file is streamed."""
    if region and has_usable_index(path):
        yield from _fetched(path, region)
        return
    with closing(stream_genome(path, TRANSLATION)) as pieces:
        yield from _within(region, pieces, display_name(path)) if region else pieces


def _fetched(path: StrPath, region: Region) -> Iterator[Piece]:
    with open_genome(path, TRANSLATION) as genome:
        contig = ContigMatcher(genome.lengths)(region.contig)
        if contig is None:
            raise InputError(region.not_found(genome.lengths), genome.name)
        end = min(region.end, genome.lengths[contig])
        for start in range(region.start, end, CHUNK_SIZE):
            yield Piece(contig, start, genome.fetch(contig, start, min(start + CHUNK_SIZE, end)))


def _within(region: Region, pieces: Iterable[Piece], file: str) -> Iterator[Piece]:
    """A name such as 1 also matches chr1. Only the very name lets reading stop early, as no other can rival it."""
    names, chosen = [], None
    for contig, start, bases in pieces:
        if not bases:  # a contig opens
            names.append(contig)
            if chosen != region.contig and ContigMatcher([contig])(region.contig):
                if chosen is not None:
                    raise InputError(f"both {quote(chosen)} and {quote(contig)} match the region; index the file", file)
                chosen = contig
        if contig == chosen and start < region.end:
            first = max(start, region.start)
            if inside := bases[first - start : region.end - start]:
                yield Piece(contig, first, inside)
        elif chosen == region.contig:
            return
    if chosen is None:
        raise InputError(region.not_found(names), file)
