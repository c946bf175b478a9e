"""HGVS descriptions of a predicted mRNA and of its protein. They are in brackets, as predictions must be."""

from collections.abc import Callable
from itertools import product

import numpy as np
from Bio.Data.CodonTable import standard_dna_table
from Bio.Data.IUPACData import protein_letters_1to3

from splicesite.hgvs.edits import Edit, difference, indel_name, n_alike, span_name
from splicesite.hgvs.writing import SEPARATION

STOP, SELENOCYSTEINE, UNKNOWN_RESIDUE = "*", "U", "X"
_MOST_BASES_SHOWN, _MOST_RESIDUES_SHOWN = 50, 10
_MOST_PROBES, _LONGEST_UNIT = 1000, 12
_RESIDUES = protein_letters_1to3 | {STOP: "Ter", SELENOCYSTEINE: "Sec", UNKNOWN_RESIDUE: "Xaa"}
_CODE = standard_dna_table.forward_table | dict.fromkeys(standard_dna_table.stop_codons, STOP)
# A codon is a number of three digits in base 5, where 4 is any unknown base.
_DIGITS = bytes("ACGT".index(chr(byte)) if chr(byte) in "ACGT" else 4 for byte in range(256))
_RESIDUE_OF_NUMBER = (
    "".join(_CODE.get("".join(codon), UNKNOWN_RESIDUE) for codon in product("ACGTN", repeat=3)).encode().ljust(256)
)


def translate(bases: str) -> str:
    """Every whole codon, with no regard for stops."""
    digits = np.frombuffer(bases.encode().translate(_DIGITS), np.uint8, len(bases) // 3 * 3)
    numbers = 25 * digits[::3] + 5 * digits[1::3] + digits[2::3]
    return numbers.tobytes().translate(_RESIDUE_OF_NUMBER).decode()


def rna_edits(old: str, new: str) -> list[Edit]:
    """One, or two if a stretch is kept between them, as between the allele and a distant new junction."""
    if old == new:
        return []
    start, end, added = edit = difference(old, new)
    removed = old[start:end]
    for at in range(min(len(removed), _MOST_PROBES) - SEPARATION + 1 if len(added) >= SEPARATION else 0):
        kept = removed[at : at + SEPARATION]
        if added.count(kept) == removed.count(kept) == 1:
            cut, new_cut = start + at + SEPARATION, start + added.index(kept) + SEPARATION
            return [difference(old[:cut], new[:new_cut]), difference(old[cut:], new[new_cut:], cut)]
    return [edit]


def predicted(kind: str, changes: list[str]) -> str:
    """As in r.(=), r.(5del) or p.[(Ala2Val;Gly9del)]."""
    return f"{kind}.[({';'.join(changes)})]" if len(changes) > 1 else f"{kind}.({changes[0] if changes else '='})"


def as_rna(bases: str) -> str:
    """Many bases are given as a repeat if they are one, and otherwise by their number."""
    if len(bases) <= _MOST_BASES_SHOWN:
        return bases.lower().replace("t", "u")
    period = (2 * bases).index(bases, 1)
    return f"{as_rna(bases[:period])}[{len(bases) // period}]" if period <= _LONGEST_UNIT else f"n[{len(bases)}]"


def rna_change(old: str, edit: Edit, position: Callable[[int], str], shown: str) -> str:
    """`position` names an index of the old mRNA, and `shown` is how to write the new bases."""
    if edit.end - edit.start == len(edit.bases) == 1:
        return f"{position(edit.start)}{as_rna(old[edit.start])}>{shown}"
    return indel_name(edit, old[max(edit.start - len(edit.bases), 0) : edit.start], shown, position)


def protein_change(old: str, new: str, edit: Edit) -> str:
    """Each protein runs up to and with its stop, if it has one. `edit` counts bases from the first codon."""

    def position(index: int) -> str:
        return f"{_RESIDUES[old[index]]}{index + 1}"

    growth = len(edit.bases) - (edit.end - edit.start)
    # One past the last old codon that the edit reaches into.
    last = min(-(-edit.end // 3), len(old))
    if old == new:
        return "=" if growth or edit.start // 3 >= last else f"{span_name(edit.start // 3, last, position)}="
    first, has_stop = n_alike(old, new), new.endswith(STOP)
    if first == min(len(old), len(new)):
        return "?"  # the mRNA ends here, with no stop
    if old[first] == STOP:
        return f"{position(first)}{_shown(new[first])}extTer{len(new) - len(old) if has_stop else '?'}"
    if 3 * (len(new) - len(old)) == growth and has_stop == old.endswith(STOP):
        change = difference(old, new)
        if change.end - first == len(change.bases) == 1:
            return f"{position(first)}{_shown(change.bases)}"
        return indel_name(change, old[:first], _shown(change.bases), position)
    if new[first] == STOP:
        return f"{position(first)}Ter"
    is_stop_inserted = 3 * len(new) <= edit.start + len(edit.bases)
    is_in_frame = growth % 3 == 0 and edit.end <= 3 * (len(old) - 1)
    if has_stop and (is_stop_inserted or is_in_frame):
        inserted = Edit(first, max(last, first), new[first:])
        return indel_name(inserted, "", _shown(inserted.bases), position)
    return f"{position(first)}{_shown(new[first])}fsTer{len(new) - first if has_stop else '?'}"


def _shown(residues: str) -> str:
    """Many are given by their number, or by the place of their stop."""
    if len(residues) <= _MOST_RESIDUES_SHOWN:
        return "".join(_RESIDUES[residue] for residue in residues)
    if residues.endswith(STOP):
        return f"Ter{len(residues)}"
    return f"{_RESIDUES[residues[0] if len(set(residues)) == 1 else UNKNOWN_RESIDUE]}[{len(residues)}]"
