"""HGVS descriptions of a predicted mRNA and of its protein. They are in brackets, as predictions must be."""

from collections.abc import Callable

from Bio.Data.CodonTable import standard_dna_table
from Bio.Data.IUPACData import protein_letters_1to3

from splicesite.hgvs.edits import LETTERS, Edit, difference, indel_name
from splicesite.hgvs.writing import SEPARATION

_MOST_BASES_SHOWN, _MOST_RESIDUES_SHOWN = 50, 10
_CODE = standard_dna_table.forward_table | dict.fromkeys(standard_dna_table.stop_codons, "*")
_RESIDUES = protein_letters_1to3 | {"*": "Ter", "X": "Xaa"}


def rna_name(old_codes: bytes, new_codes: bytes, position: Callable[[int], str]) -> str:
    """`position` names an index of the old mRNA. Each change goes as far 3′ as it can."""
    old, new = _letters(old_codes), _letters(new_codes)

    def shown(bases: str) -> str:
        return f"n[{len(bases)}]" if len(bases) > _MOST_BASES_SHOWN else bases.lower().replace("t", "u")

    def named(edit: Edit) -> str:
        if edit.end - edit.start == len(edit.bases) == 1:
            return f"{position(edit.start)}{shown(old[edit.start])}>{shown(edit.bases)}"
        return indel_name(edit, old[: edit.start], shown(edit.bases), position)

    names = list(map(named, _changes(old, new))) or ["="]
    return f"r.({names[0]})" if len(names) == 1 else f"r.[({';'.join(names)})]"


def protein_name(old_codons: bytes, new_codons: bytes, is_frameshift: bool) -> str | None:
    """Both begin at the first codon, and run to the mRNA's end. None if there is no short name."""
    old, new = _translated(old_codons), _translated(new_codons)
    if old == new:
        return "p.(=)"
    start, end, added = edit = difference(old, new)
    if old[start : start + 1] in ("*", ""):
        return None

    def shown(residues: str) -> str:
        if len(residues) > _MOST_RESIDUES_SHOWN:
            return f"Xaa[{len(residues)}]"
        return "".join(_RESIDUES[residue] for residue in residues)

    def position(index: int) -> str:
        return f"{shown(old[index : index + 1])}{index + 1}"

    is_cut_short = len(new_codons) - 3 * len(new) != len(old_codons) - 3 * len(old)
    if new[start : start + 1] == "*" and is_cut_short:
        return f"p.({position(start)}Ter)"
    if is_frameshift:
        return f"p.({position(start)}fs)"
    if is_cut_short:
        return f"p.({position(start)}delins{shown(new[start:-1])}Ter)"
    if min(end - start, len(added)) > _MOST_RESIDUES_SHOWN:
        return None  # two changes far apart, which one name would hide
    if end - start == len(added) == 1:
        return f"p.({position(start)}{shown(added)})"
    return f"p.({indel_name(edit, old[:start], shown(added), position)})"


def _changes(old: str, new: str) -> list[Edit]:
    """One, or two if a stretch is kept between them, as between the allele and a distant new junction."""
    if old == new:
        return []
    start, end, added = edit = difference(old, new)
    removed = old[start:end]
    for at in range(min(len(removed), 1000) - SEPARATION + 1 if len(added) >= SEPARATION else 0):
        kept = removed[at : at + SEPARATION]
        if added.count(kept) == removed.count(kept) == 1:
            cut, new_cut = start + at + SEPARATION, start + added.index(kept) + SEPARATION
            return [difference(old[:cut], new[:new_cut]), difference(old[cut:], new[new_cut:], cut)]
    return [edit]


def _letters(codes: bytes) -> str:
    return codes.translate(LETTERS).decode().replace(".", "N")


def _translated(codes: bytes) -> str:
    """Up to and with the first stop."""
    bases = _letters(codes)
    residues = "".join([_CODE.get(bases[at : at + 3], "X") for at in range(0, len(bases) - 2, 3)])
    return "".join(residues.partition("*")[:2])
