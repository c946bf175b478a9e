"""Putting output together from pieces of text, with no Python object for a piece and little memory for a long one."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from splicesite.formats.spans import Spans
from splicesite.support.arrays import Ints

# Copying by index takes 16 bytes for each byte, so it is done a cacheful at a time.
_BYTES_AT_ONCE = 1 << 16


def concatenated(pieces: Spans) -> bytes:
    """The pieces, end to end."""
    lengths = pieces.lengths
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    long = np.flatnonzero(lengths > _BYTES_AT_ONCE)
    regular_cuts = np.searchsorted(offsets, np.arange(0, offsets[-1], _BYTES_AT_ONCE))
    cuts = np.unique(np.concatenate([regular_cuts, long, long + 1, [len(lengths)]]))
    parts = []
    for first, end in pairwise(cuts.tolist()):
        if end == first + 1:
            parts.append(pieces.buffer[pieces.starts[first] : pieces.ends[first]].data)
        else:
            parts.append(pieces.take(slice(first, end)).joined().data)
    return b"".join(parts)


def compacted(pieces: Spans) -> Spans:
    """The same pieces, in a buffer that holds nothing else."""
    ends = np.cumsum(pieces.lengths)
    return Spans(np.frombuffer(concatenated(pieces), np.uint8), ends - pieces.lengths, ends)


def in_one_buffer(columns: Sequence[Spans]) -> list[Spans]:
    """The same pieces, with a buffer that they all share."""
    buffers = {id(column.buffer): column.buffer for column in columns}
    sizes = [len(buffer) for buffer in buffers.values()]
    shifts = dict(zip(buffers, np.cumsum(sizes) - sizes, strict=True))
    shared = np.concatenate(list(buffers.values()))
    return [
        Spans(shared, column.starts + shifts[id(column.buffer)], column.ends + shifts[id(column.buffer)])
        for column in columns
    ]


def side_by_side(columns: Sequence[Spans]) -> bytes:
    """The first piece of each column, then the second of each, and so on."""
    columns = in_one_buffer(columns)
    starts = np.column_stack([column.starts for column in columns])
    ends = np.column_stack([column.ends for column in columns])
    return concatenated(Spans(columns[0].buffer, starts.ravel(), ends.ravel()))


def glued(*columns: Spans) -> Spans:
    """Each piece is those of the columns, end to end."""
    lengths = np.sum([column.lengths for column in columns], axis=0)
    buffer = np.frombuffer(side_by_side([compacted(column) for column in columns]), np.uint8)
    return Spans(buffer, np.cumsum(lengths) - lengths, np.cumsum(lengths))


def repeated(text: bytes, count: int) -> Spans:
    return Spans.of([text]).take(np.zeros(count, np.int64))


def replaced(pieces: Spans, rows: Ints, texts: Spans | Sequence[bytes]) -> Spans:
    """With `texts` in place of the pieces at `rows`."""
    if not len(rows):
        return pieces
    old, new = in_one_buffer([pieces, texts if isinstance(texts, Spans) else Spans.of(texts)])
    old.starts[rows], old.ends[rows] = new.starts, new.ends
    return old


def rewritten(pieces: Spans, plain: bytes, rewrite: Callable[[str], str]) -> Spans:
    """With `rewrite` applied to the few pieces that are empty or hold a byte that is not among the `plain` ones."""
    is_odd_byte = np.ones(256, bool)
    is_odd_byte[list(plain)] = False
    odd_bytes = is_odd_byte[np.frombuffer(concatenated(pieces), np.uint8)]
    lengths = pieces.lengths
    is_odd = lengths == 0
    if odd_bytes.any():
        offsets = np.cumsum(lengths) - lengths
        is_odd[lengths > 0] = np.logical_or.reduceat(odd_bytes, offsets[lengths > 0])
    if not is_odd.any():
        return pieces

    @cache
    def rewrite_bytes(text: bytes) -> bytes:
        return rewrite(text.decode(errors="replace")).encode()

    return replaced(pieces, np.flatnonzero(is_odd), list(map(rewrite_bytes, pieces.take(is_odd).listed())))
