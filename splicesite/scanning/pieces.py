"""The bases of a genome, or of one region of it, in pieces of any length."""

from collections.abc import Iterable, Iterator
from contextlib import closing

from splicesite.features.alphabet import TRANSLATION
from splicesite.formats.files.text import CHUNK_SIZE, StrPath, display_name
from splicesite.formats.genome.contigs import ContigMatcher, Region
from splicesite.formats.genome.fasta import Piece
from splicesite.formats.genome.opening import has_usable_index, open_genome, stream_genome
from splicesite.support.errors import InputError, quote


def read_pieces(path: StrPath, region: Region | None) -> Iterator[Piece]:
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
