"""Bases as small numbers. The complement of a code is the code XOR 3, and anything above 3 is no base."""

import numpy as np

from splicesite.support.arrays import Codes, Ints

BASES = "ACGT"
AMBIGUOUS, OUTSIDE, INVALID = 4, 5, 255


def _translation() -> bytes:
    table = bytearray([INVALID]) * 256
    for letters, code in (("A", 0), ("C", 1), ("G", 2), ("TU", 3), ("NRYSWKMBDHVX", AMBIGUOUS)):
        for letter in letters + letters.lower():
            table[ord(letter)] = code
    return bytes(table)


TRANSLATION = _translation()


def encode(text: str) -> Codes:
    return np.frombuffer(text.encode().translate(TRANSLATION), np.uint8)


def decode(codes: Codes) -> str:
    return "".join(BASES[code] if code < 4 else "N" for code in codes.tolist())


def decode_rows(windows: Codes) -> list[str]:
    """Windows of the four bases alone."""
    letters = np.frombuffer(BASES.encode(), np.uint8)[np.ascontiguousarray(windows)]
    return letters.view(f"S{windows.shape[1]}").ravel().astype(str).tolist()


def complement(codes: Codes) -> Codes:
    return codes ^ np.uint8(3)


def reverse_complement(codes: Codes) -> Codes:
    return complement(codes[..., ::-1])


def pack(codes: Codes) -> Ints:
    """The last axis as one number in base 4, first base highest."""
    number = np.zeros(codes.shape[:-1], np.int64)
    for column in range(codes.shape[-1]):
        number = number << 2 | codes[..., column]
    return number


def unpack(numbers: Ints, length: int) -> Codes:
    return (numbers[..., None] >> 2 * np.arange(length - 1, -1, -1) & 3).astype(np.uint8)
