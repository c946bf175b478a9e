"""Writing millions of table rows without a Python object for each cell.

A cell is a list of pieces, and a piece is fixed-width text, one entry a row or one for all. The pieces are laid
side by side with their zero padding, which is then squeezed out.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from splicesite.support.arrays import Codes, Floats, Ints, Texts

Cell = list[Texts | bytes]

# Few enough to stay in the processor's cache while each piece is filled in.
_BYTES_AT_ONCE = 1 << 18
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d*\.?\d*")


def join_rows(cells: Sequence[Cell], n_rows: int, separator: bytes = b"\t") -> bytes:
    """One line a row."""
    pieces = [piece for cell in cells for piece in (*cell, separator)]
    pieces[-1] = b"\n"
    template = b"".join(piece if isinstance(piece, bytes) else bytes(piece.itemsize) for piece in pieces)
    offsets = accumulate((len(piece) if isinstance(piece, bytes) else piece.itemsize for piece in pieces), initial=0)
    varying = [
        (offset, piece.view(f"u{piece.itemsize}" if piece.itemsize in (1, 2, 4, 8) else f"V{piece.itemsize}"))
        for offset, piece in zip(offsets, pieces, strict=False)
        if not isinstance(piece, bytes)
    ]
    step, texts = max(_BYTES_AT_ONCE // len(template), 1), []
    for first in range(0, n_rows, step):
        count = min(step, n_rows - first)
        rows = bytearray(template) * count
        for offset, values in varying:
            np.ndarray(count, values.dtype, rows, offset, (len(template),))[:] = values[first : first + count]
        texts.append(rows.translate(None, b"\0"))
    return b"".join(texts)


def choice(words: Sequence[str], index: Ints) -> Cell:
    encoded = [word.encode() for word in words]
    if len(index) and index.min() == index.max():
        return [encoded[int(index[0])]]
    return [np.array(encoded, "S").take(index)]


@cache
def _digits(width: int) -> Texts:
    """Numbers below 10**width with leading zeros, then without, then one empty entry."""
    powers = 10 ** np.arange(width - 1, -1, -1)
    numbers = np.arange(10**width)[:, None]
    padded = (numbers // powers % 10 + ord("0")).astype(np.uint8)
    table = np.zeros((2 * 10**width + 1, 4), np.uint8)
    table[:-1, :width] = np.vstack([padded, padded * ((numbers >= powers) | (powers == 1))])
    return table.view("S4").ravel()


def integer(values: Ints) -> Cell:
    """Whole numbers from zero up. A negative number leaves the cell empty."""
    pieces: Cell = []
    rest = values
    while True:
        higher = rest // 10_000
        index = rest - higher * 10_000
        index += 10_000 * (higher == 0)  # a number's first four digits have no leading zeros
        is_empty = rest <= 0 if pieces else rest < 0
        index[is_empty] = -1
        pieces.insert(0, _digits(4).take(index))
        if not (higher > 0).any():
            return pieces
        rest = higher


@cache
def _whole_parts(absent: bytes) -> Texts:
    """What comes before the decimals: -0. to -99., then 0. to 999., then `absent`."""
    negative, positive = [f"-{number}." for number in range(100)], [f"{number}." for number in range(1000)]
    return np.array([*negative, *positive, absent.decode()], "S4")


def decimal(values: Floats, places: int, absent: bytes = b"NA") -> Cell:
    """Numbers with up to 8 decimal places, and `absent` for NaN."""
    missing = np.flatnonzero(np.isnan(values))
    scaled = np.rint(values * 10**places)
    scaled[missing] = 0
    size = np.abs(scaled)
    if scaled.min(initial=0) <= -100 * 10**places or scaled.max(initial=0) >= 1000 * 10**places:
        texts = np.array([b"%.*f" % (places, value) for value in (scaled / 10**places + 0.0).tolist()], "S")
        texts[missing] = absent
        return [texts]
    units = size.astype(np.int64)
    whole = units // 10**places
    fraction = units - whole * 10**places
    parts = [(_whole_parts(absent), whole + 100 * (scaled >= 0))]
    if places > 4:
        high = fraction // 10_000
        parts += [(_digits(places - 4), high), (_digits(4), fraction - high * 10_000)]
    else:
        parts += [(_digits(places), fraction)]
    for _, index in parts:
        index[missing] = -1
    return [table.take(index) for table, index in parts]


def safe_cell(text: str) -> str:
    """Users' text as one inert cell: no line breaks, and an apostrophe before what a spreadsheet would run."""
    text = _CONTROL.sub(" ", text)
    if _could_be_run(text):
        return "'" + text
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text


def plain_cell(cell: str) -> str:
    """The text that `safe_cell` protected, for a format whose cells know that they are text."""
    if cell.startswith("'") and _could_be_run(cell[1:]):
        return cell[1:]
    return cell[1:-1].replace('""', '"') if cell.startswith('"') else cell


def _could_be_run(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) and not _PLAIN_NUMBER.fullmatch(text)


def safe_cells(texts: Texts) -> Cell:
    """`safe_cell` for a column, looking closely only at the few entries that may need it."""
    matrix = byte_matrix(texts)
    starts_badly = np.zeros(256, bool)
    starts_badly[list(b'=+-@" ')] = True
    suspect = starts_badly.take(matrix[:, 0])
    unusual = (matrix - np.uint8(1) < 31) | (matrix >= 127)
    if unusual.any():
        suspect |= unusual.any(axis=1)
    if not suspect.any():
        return [texts]
    mended = np.array([safe_cell(text.decode(errors="replace")).encode() for text in texts[suspect].tolist()], "S")
    texts = texts.astype(f"S{max(texts.itemsize, mended.itemsize)}")
    texts[suspect] = mended
    return [texts]


def byte_matrix(texts: Texts) -> Codes:
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)
