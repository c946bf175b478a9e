"""From sequences as people type them to windows, with a reason for each one that isn't."""

from dataclasses import dataclass

import numpy as np

from splicesite.features.alphabet import INVALID, TRANSLATION
from splicesite.features.window import Window
from splicesite.support.arrays import Codes, Ints, Texts

STATUSES = ("ok", "empty", "invalid_character", "wrong_length", "ambiguous_base", "misplaced_junction")
OK, EMPTY, INVALID_CHARACTER, WRONG_LENGTH, AMBIGUOUS_BASE, MISPLACED_JUNCTION = range(len(STATUSES))

_MARKS = b"/^"
_TIDY = bytes.maketrans(b"abcdefghijklmnopqrstuvwxyzU" + _MARKS, b"ABCDEFGHIJKLMNOPQRSTTVWXYZT||")
_PADDING = 254
_CODES = bytes([_PADDING]) + TRANSLATION[1:]


@dataclass(frozen=True)
class Candidates:
    """`windows` is meaningful only where `status` is OK. `texts` are in upper case, with T for U and no marks."""

    texts: Texts
    windows: Codes
    status: Ints


def read_candidates(texts: Texts, window: Window) -> Candidates:
    """Each text is a whole window, or one with the core left out."""
    tidy = texts.tobytes().translate(_TIDY)
    cleaned, n_rows = np.frombuffer(tidy, texts.dtype), len(texts)
    status = np.zeros(n_rows, np.uint8)
    if b" " in tidy:
        cleaned = np.strings.replace(cleaned, b" ", b"")
    marks = None
    if b"|" in tidy:
        marks = np.strings.find(cleaned, b"|")
        cleaned = np.strings.replace(cleaned, b"|", b"", 1)
    cleaned = cleaned.astype(f"S{max(cleaned.itemsize, 1)}", copy=False)
    codes = np.frombuffer(cleaned.tobytes().translate(_CODES), np.uint8).reshape(n_rows, cleaned.itemsize)
    if marks is None and codes.max(initial=0) < 4 and cleaned.itemsize in (window.length, window.length - 2):
        return Candidates(cleaned, codes if cleaned.itemsize == window.length else window.with_core(codes), status)

    lengths = np.strings.str_len(cleaned)
    whole, short = lengths == window.length, lengths == window.length - 2
    windows = np.zeros((n_rows, window.length), np.uint8)
    if whole.any():
        windows[whole] = codes[whole, : window.length]
    if short.any():
        windows[short] = window.with_core(codes[short, : window.length - 2])
    if marks is not None:
        status[(marks >= 0) & (marks != np.where(short, window.core_start, window.junction))] = MISPLACED_JUNCTION
    status[np.flatnonzero(windows > 3) // window.length] = AMBIGUOUS_BASE
    status[~(whole | short)] = WRONG_LENGTH
    invalid = np.flatnonzero(codes == INVALID) // cleaned.itemsize
    status[invalid] = INVALID_CHARACTER
    status[lengths == 0] = EMPTY
    if len(invalid):  # not a sequence, so it goes back as it came
        cleaned = cleaned.astype(texts.dtype)
        cleaned[invalid] = texts[invalid]
    return Candidates(cleaned, windows & np.uint8(3), status)


def explain_status(status: int, text: str, window: Window) -> str:
    """The reason in words."""
    wanted = f"a {window.site} window of {window.length} bases, or {window.length - 2} without the {window.core}"
    return {
        EMPTY: "there is no sequence",
        INVALID_CHARACTER: "it holds a character that is not a base",
        WRONG_LENGTH: f"it has {len(text)} bases, not {wanted}".replace("a acceptor", "an acceptor"),
        AMBIGUOUS_BASE: "it holds an N or another ambiguous base",
        MISPLACED_JUNCTION: f"its junction mark is not after base {window.junction}",
    }[status]
