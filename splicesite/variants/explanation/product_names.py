"""HGVS descriptions of a predicted mRNA and of its protein. They are in brackets, as predictions must be."""

from collections.abc import Callable, Iterator

import numpy as np

from splicesite.features.alphabet import decode
from splicesite.hgvs.writing import SEPARATION
from splicesite.variants.prediction.mrna import run_of_equals

_MOST_BASES_SHOWN, _MOST_RESIDUES_SHOWN = 50, 10
# The standard code, for the codons AAA, AAC and so on to TTT.
_CODE = "KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF"
_THREE_LETTERS = "AlaCysAspGluPheGlyHisIleLysLeuMetAsnProGlnArgSerThrValTrpTyrTerXaa"
_RESIDUES = {letter: _THREE_LETTERS[3 * rank : 3 * rank + 3] for rank, letter in enumerate("ACDEFGHIKLMNPQRSTVWY*X")}

# The old sequence from a start to an end is replaced by some new letters.
_Change = tuple[int, int, bytes]


def rna_name(old: bytes, new: bytes, position: Callable[[int], str]) -> str:
    """`position` names an index of the old mRNA. Each change goes as far 3′ as it can."""

    def letters(bases: bytes) -> str:
        if len(bases) > _MOST_BASES_SHOWN:
            return f"n[{len(bases)}]"
        return decode(np.frombuffer(bases, np.uint8)).lower().replace("t", "u")

    def named(start: int, end: int, added: bytes) -> str:
        if end - start == len(added) == 1:
            return f"{position(start)}{letters(old[start:end])}>{letters(added)}"
        return _indel(old, (start, end, added), position, letters)

    names = [named(*change) for change in _changes(old, new)] or ["="]
    return f"r.({names[0]})" if len(names) == 1 else f"r.[({';'.join(names)})]"


def protein_name(old_codons: bytes, new_codons: bytes, is_frameshift: bool) -> str | None:
    """Both begin at the first codon, and run to the mRNA's end. None if there is no short name."""
    old, new = _translated(old_codons), _translated(new_codons)
    if old == new:
        return "p.(=)"
    start, end, added = _trimmed(old, new)
    if old[start : start + 1] in (b"*", b""):
        return None

    def letters(residues: bytes) -> str:
        if len(residues) > _MOST_RESIDUES_SHOWN:
            return f"Xaa[{len(residues)}]"
        return "".join(_RESIDUES[chr(own)] for own in residues)

    def position(index: int) -> str:
        return f"{letters(old[index : index + 1])}{index + 1}"

    is_cut_short = len(new_codons) - 3 * len(new) != len(old_codons) - 3 * len(old)
    if new[start : start + 1] == b"*" and is_cut_short:
        return f"p.({position(start)}Ter)"
    if is_frameshift:
        return f"p.({position(start)}fs)"
    if is_cut_short:
        return f"p.({position(start)}delins{letters(new[start:-1])}Ter)"
    if min(end - start, len(added)) > _MOST_RESIDUES_SHOWN:
        return None  # two changes far apart, which one name would hide
    if end - start == len(added) == 1:
        return f"p.({position(start)}{letters(added)})"
    return f"p.({_indel(old, (start, end, added), position, letters)})"


def _indel(old: bytes, change: _Change, position: Callable[[int], str], letters: Callable[[bytes], str]) -> str:
    def span(start: int, end: int) -> str:
        return position(start) if end - start == 1 else f"{position(start)}_{position(end - 1)}"

    start, end, added = change
    if not added:
        return f"{span(start, end)}del"
    if start < end:
        return f"{span(start, end)}delins{letters(added)}"
    if old[:start].endswith(added):
        return f"{span(start - len(added), start)}dup"
    return f"{span(start - 1, start + 1)}ins{letters(added)}"


def _trimmed(old: bytes, new: bytes) -> _Change:
    start = run_of_equals(old, new)
    suffix = run_of_equals(old[start:][::-1], new[start:][::-1])
    return start, len(old) - suffix, new[start : len(new) - suffix]


def _changes(old: bytes, new: bytes) -> Iterator[_Change]:
    """One, or two if a stretch is kept between them, as between the allele and a distant new junction."""
    if old == new:
        return
    start, end, added = _trimmed(old, new)
    removed = old[start:end]
    for at in range(min(len(removed), 1000) - SEPARATION + 1 if len(added) >= SEPARATION else 0):
        kept = removed[at : at + SEPARATION]
        if added.count(kept) == removed.count(kept) == 1:
            cut, new_cut = start + at + SEPARATION, start + added.index(kept) + SEPARATION
            yield _trimmed(old[:cut], new[:new_cut])
            second = _trimmed(old[cut:], new[new_cut:])
            yield cut + second[0], cut + second[1], second[2]
            return
    yield start, end, added


def _translated(codes: bytes) -> bytes:
    """Up to and with the first stop."""
    codons = np.frombuffer(codes, np.uint8)[: len(codes) // 3 * 3].reshape(-1, 3)
    residues = np.frombuffer((_CODE + "X").encode(), np.uint8)[
        np.where(codons.max(axis=1) > 3, 64, codons @ [16, 4, 1])
    ]
    return b"".join(residues.tobytes().partition(b"*")[:2])
