"""A new mRNA, put together from the changed gene and translated, and what an r. or a p. name says it should be."""

import re
from functools import cached_property

from Bio.Seq import translate
from Bio.SeqUtils import seq1

from benchmarks.sentences.allele import n_alike

_DECAY_DISTANCE = 50
_POSITION = r"[-*]?\d+(?:[-+]\d+)?"
_RESIDUE = "[A-Z][a-z]{2}"


class Messenger:
    """`pieces` are its exons, as places of the changed gene."""

    def __init__(self, allele, pieces):
        self.allele, self.transcript, self.pieces = allele, allele.transcript, pieces
        self.bases = "".join(allele.text[start:end] for start, end in pieces)
        self.growth = len(self.bases) - len(self.transcript.mrna)

    def _indexes(self, old_index):
        """Where a base of the usual mRNA may now lie."""
        old, found = self.transcript.mrna, []
        if self.bases.startswith(old[: old_index + 1]):
            found.append(old_index)
        if self.bases.endswith(old[old_index:]):
            found.append(old_index + self.growth)
        for place in self.allele.follow_base(self.transcript.place_of_index(old_index)):
            if any(start <= place < end for start, end in self.pieces):
                found.append(sum(min(max(place - start, 0), end - start) for start, end in self.pieces))
        return found

    @cached_property
    def start(self):
        """The start codon's index, or None if it is lost."""
        found = self._indexes(self.transcript.coding[0])
        return next((index for index in found if self.bases.startswith("ATG", index)), None)

    @cached_property
    def protein(self):
        """Up to and with its stop, if it has one."""
        first, end = self.transcript.coding
        for size in (end - first + 300, len(self.bases)):
            bases = self.bases[self.start : self.start + size]
            residues, stop, _ = translate(bases[: len(bases) // 3 * 3]).partition("*")
            if stop:
                break
        return residues + stop

    @property
    def stop(self):
        return self.start + 3 * len(self.protein) - 3 if self.protein.endswith("*") else None

    @cached_property
    def usual_stops(self):
        """Where the usual stop codon lies, if it is still one, in whatever frame."""
        found = self._indexes(self.transcript.coding[1] - 3)
        return [index for index in found if self.bases[index : index + 3] in ("TAA", "TAG", "TGA")]

    @property
    def n_kept(self):
        return n_alike(self.transcript.protein, self.protein)

    @cached_property
    def fate(self):
        """What becomes of the protein, in a word or two."""
        if self.transcript.coding is None:
            return "no protein"
        if self.start is None:
            return "start lost"
        if self.protein == self.transcript.protein:
            return "same"
        if self.stop in self.usual_stops:
            return "in frame"
        if self.stop is None:
            return "no stop"
        return "extended" if self.n_kept >= len(self.transcript.protein) - 1 else "new stop"

    @property
    def decays(self):
        """An mRNA with the usual stop counts only if the usual mRNA doesn't decay by the same rule."""
        if self.fate in ("no protein", "start lost", "no stop"):
            return False
        usual = self.transcript
        usual_distance = usual.index(usual.exons[-1][0]) - usual.coding[1]
        if self.fate in ("same", "in frame") and usual_distance > _DECAY_DISTANCE:
            return False
        last_junction = len(self.bases) - (self.pieces[-1][1] - self.pieces[-1][0])
        return last_junction - (self.stop + 3) > _DECAY_DISTANCE

    @property
    def residue_change(self):
        return len(self.protein) - len(self.transcript.protein)

    @property
    def share_lost(self):
        n_residues = len(self.transcript.protein) - 1
        return max(-self.residue_change if self.fate == "in frame" else n_residues - self.n_kept, 0) / n_residues

    @property
    def next_start(self):
        """The number of the first of the usual codons that is an ATG and is still there."""
        for found in re.finditer("M", self.transcript.protein):
            indexes = self._indexes(self.transcript.coding[0] + 3 * found.start())
            if any(self.bases.startswith("ATG", index) for index in indexes):
                return found.start() + 1
        return None


def fits_rna_name(messenger, name):
    """Whether the usual mRNA, changed as the name says, is the new one. Bases that it only counts may be any."""
    transcript, bases = messenger.transcript, messenger.transcript.mrna
    changes = re.findall(
        rf"({_POSITION})(?:_({_POSITION}))?(delins|del|dup|ins|[acgun]>)((?:\[.*?\](?=[;)])|[^;)])*)", name
    )
    for first, last, kind, new in reversed(changes):
        start, end = transcript.index(transcript.place(first)), transcript.index(transcript.place(last or first)) + 1
        if kind == "ins" and end - start != 2:
            return False
        if kind.endswith(">") and _as_dna(kind[0]) != bases[start:end]:
            return False
        if kind in ("del", "dup") and len(changes) == 1 and bases[start : start + 1] == bases[end : end + 1]:
            return False  # it could lie further 3′
        start, end = (start + 1, end - 1) if kind == "ins" else (start, end)
        bases = bases[:start] + (2 * bases[start:end] if kind == "dup" else _inserted(transcript, new)) + bases[end:]
    if not changes and name != "r.(=)":
        return False
    return bases == messenger.bases or (
        len(bases) == len(messenger.bases)
        and all(named in (made, "N") for named, made in zip(bases, messenger.bases, strict=True))
    )


def _as_dna(bases):
    return bases.upper().replace("U", "T")


def _inserted(transcript, text):
    parts = re.findall(rf"({_POSITION})_({_POSITION})|([acgun]+)(?:\[(\d+)\])?", text)
    return "".join(
        transcript.text[transcript.place(first) : transcript.place(last) + 1] if first else _as_dna(unit) * int(n or 1)
        for first, last, unit, n in parts
    )


def fits_protein_name(messenger, name):
    """Whether the usual protein, changed as the name says, is the new one."""
    if name == "p.(Met1?)" or messenger.fate in ("start lost", "no protein"):
        return name == "p.(Met1?)" and messenger.fate == "start lost"
    if name == "p.?":  # new bases before the start codon may hold another, and an mRNA may end with no stop
        leader = messenger.transcript.mrna[: messenger.transcript.coding[0]]
        return messenger.bases[: messenger.start] != leader or messenger.fate == "no stop"
    if name == "p.(=)":
        return messenger.fate == "same"
    old = residues = messenger.transcript.protein
    for change in reversed(name.strip("p.[]()").split(";") if name.startswith("p.[") else [name[3:-1]]):
        first, start, last, end, rest = re.fullmatch(rf"({_RESIDUE})(\d+)(?:_({_RESIDUE})(\d+))?(.+)", change).groups()
        start, end = int(start) - 1, int(end or start)
        if seq1(first + (last or first)) != old[start : start + 1] + old[end - 1 : end]:
            return False
        if (residues := _with_change(residues, start, end, rest)) is None:
            return False
    before, stop, _ = residues.partition("*")
    return bool(re.fullmatch(before.replace("X", "[A-Z]").replace("?", "[A-Z]*") + re.escape(stop), messenger.protein))


def _with_change(old, start, end, change):
    """X is any residue, and ? any number of them. None if the change is not well formed."""
    if shift := re.fullmatch(rf"({_RESIDUE})(fs|ext)Ter(\d+|\?)", change):
        first, kind, n = shift.groups()
        if seq1(first) == old[start] or (kind == "ext") != (old[start] == "*"):
            return None
        return old[:start] + seq1(first) + ("?" if n == "?" else "X" * (int(n) - 1 - (kind == "fs")) + "*")
    kind, new = re.fullmatch("(delins|del|dup|ins|=|)(.*)", change).groups()
    if stop := re.fullmatch(r"Ter(\d+)", new):
        residues = "X" * (int(stop[1]) - 1) + "*"
    else:
        residues = seq1(new.partition("[")[0]) * int(new.partition("[")[2].rstrip("]") or 1)
    if kind == "ins":
        return old[: start + 1] + residues + old[start + 1 :] if end - start == 2 else None
    return old[:start] + {"dup": 2 * old[start:end], "=": old[start:end]}.get(kind, residues) + old[end:]
