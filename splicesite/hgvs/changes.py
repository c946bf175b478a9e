"""The part of an HGVS name after "c.": a place, and what happens there."""

import re
from typing import NamedTuple

from splicesite.support.errors import quote

MOST_CHANGES = 20
MOST_INSERTED = 100_000
_MOST_RUNS = 100
_LONGEST_EXPLAINED = 200
_WORD = re.compile("del|ins|dup|inv|con")
_TOP_SEMICOLON = re.compile(r";(?![^\[]*\])")

# The standard's grammar. It allows more than can be judged, so that a vague name can be told from a mistyped one.
_NUMBER = "[0-9]{1,12}+"
_VAGUE_NUMBER = rf"(?:{_NUMBER}|\?)"
_POINT = rf"[-*]?{_VAGUE_NUMBER}(?:[-+]{_VAGUE_NUMBER})?"
_END = rf"(?:{_POINT}|\({_POINT}_{_POINT}\))"
_PLACE = rf"{_END}(?:_{_END})?"
_LETTERS = "[ACGTBDHKMNRSVWY]++"
_COUNT = rf"\[{_VAGUE_NUMBER}(?:_{_VAGUE_NUMBER})?\]"
_UNIT = rf"(?:{_LETTERS}|{_PLACE}|\({_VAGUE_NUMBER}\))"
_PIECE = rf"(?:(?>{_UNIT}{_COUNT})++|{_UNIT})(?:inv)?"
_SEQUENCE = rf"(?:{_PIECE}|\[{_PIECE}(?>;{_PIECE})*+\])"
_EDITS = {
    ">": rf"(?P<stated>{_LETTERS})?>(?P<inserted>{_SEQUENCE})",
    "del": rf"del(?P<stated>{_SEQUENCE})?",
    "dup": rf"dup(?P<stated>{_SEQUENCE})?",
    "ins": rf"ins(?P<inserted>{_SEQUENCE})",
    "delins": rf"del(?P<stated>{_SEQUENCE})?ins(?P<inserted>{_SEQUENCE})",
    "inv": rf"inv(?P<stated>{_SEQUENCE})?",
}

# Its exact forms.
_POSITION = rf"[-*]?{_NUMBER}(?:[-+]{_NUMBER})?"
_RANGE = re.compile(rf"({_POSITION})(?:_({_POSITION}))?")
_REPEAT = re.compile(rf"{_RANGE.pattern}((?:[ACGT]+\[{_NUMBER}\])+|\[{_NUMBER}\])")
# Each end is a range that it lies in, an intron as in 89-?, or a position.
_UNCERTAIN_DELETION = re.compile(
    rf"(?:\((?:\?|{_POSITION})_(?P<first>{_POSITION})\)|(?P<after>[-*]?{_NUMBER})-\?|(?P<exact_first>{_POSITION}))_"
    rf"(?:\((?P<last>{_POSITION})_(?:\?|{_POSITION})\)|(?P<before>[-*]?{_NUMBER})\+\?|(?P<exact_last>{_POSITION}))del"
)
# What else the standard has, each with a remedy.
_NOT_TAKEN = [
    (r"^(?:[0?=]|\(=\))$", "says nothing of which bases changed", "give the change itself"),
    (r"\|", "is a change in methylation", "only changes to the bases are judged"),
    (r"=/|/=|[ACGT]/+[-*0-9]", "is mosaic or chimeric", "give the altered allele alone"),
    (r"[A-Z]\[\([0-9?_]+\)\]", "does not give an exact count", "give the count of one allele"),
    (r"(?:inv|del|dup);ins", "has an insertion with no place of its own", "give it as one delins"),
    (r"\^", "gives alternatives", "give each as a variant of its own"),
    (r"::|PTER|QTER|CEN|SUP$", "is a rearrangement of chromosomes", "give it in a VCF"),
    (r"ins\[?.*[A-Z_0-9.)]:[CGNM]\.", "inserts bases from elsewhere", "write them as A, C, G and T"),
    (r"^\(.*(?:[a-z]|>).*\)$", "is in brackets, as a change that was not observed", "take them off to judge it"),
]


class Unplaced(Exception):
    """A variant that can't be placed: a status, and a sentence with the cause and the remedy."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status, self.message = status, message


class Position(NamedTuple):
    """c.-12+3 is (-12, 3), and c.*40-2 is (40, -2, True)."""

    base: int
    offset: int = 0
    # Counted from the stop codon or, in n. numbering, from the transcript's last base.
    starred: bool = False

    def __str__(self) -> str:
        base = f"*{self.base}" if self.starred else str(self.base)
        return f"{base}{self.offset:+d}" if self.offset else base


class Change(NamedTuple):
    """`kind` is "repeat" or a key of `_EDITS`. `stated` is what the name says is there, or how many bases."""

    kind: str
    first: Position
    last: Position | None
    stated: str | int | None
    inserted: str
    # Of a repeat such as TG[11]T[5]: TG and T.
    units: tuple[str, ...] = ()
    # The ends are the innermost that the name allows.
    is_uncertain: bool = False
    # Of a repeat such as 88_90[5], whose unit is the bases named.
    n_copies: int | None = None


def read_changes(description: str) -> list[Change]:
    """One change, or those of [a;b]. The description has no spaces, and may be in either case."""
    text = _WORD.sub(lambda word: f" {word[0]} ", description.lower())
    text = "".join(piece if _WORD.fullmatch(piece) else piece.upper() for piece in text.split(" "))
    for sign, cause, remedy in _NOT_TAKEN:
        if len(text) <= _LONGEST_EXPLAINED and re.search(sign, text):
            raise _unsupported(description, cause, remedy)
    if "];[" in text or "(;)" in text:
        cause = "These changes are not known to be on one chromosome"
        raise Unplaced("unsupported_name", f"{cause}; give each as a variant of its own.")
    members = _TOP_SEMICOLON.split(text[1:-1], MOST_CHANGES) if text[:1] + text[-1:] == "[]" else [text]
    if len(members) > MOST_CHANGES:
        raise Unplaced("too_long", f"The name has more than {MOST_CHANGES} changes; give it as one delins.")
    return [_read_change(member) for member in members]


def _read_change(text: str) -> Change:
    if repeat := _REPEAT.fullmatch(text):
        return _read_repeat(repeat)
    if re.search(r"[(?]", text) and (ends := _UNCERTAIN_DELETION.fullmatch(text)):
        first = ends["first"] or ends["exact_first"] or f"{ends['after']}-1"
        last = ends["last"] or ends["exact_last"] or f"{ends['before']}+1"
        return Change("del", _read_position(first), _read_position(last), None, "", is_uncertain=True)
    place = re.match(_PLACE, text)
    if place is None:
        raise _unreadable(text)
    edit = text[place.end() :]
    for kind, pattern in _EDITS.items():
        if found := re.fullmatch(pattern, edit):
            return _exact_change(text, kind, place[0], **found.groupdict(""))
    if edit == "=":
        raise Unplaced("no_change", f"{quote(text)} says that nothing has changed; give the altered bases.")
    if re.fullmatch(rf"con{_SEQUENCE}", edit):
        raise _unsupported(text, "is a conversion", "write it as a delins")
    if text.endswith("?") or re.fullmatch(rf"(?>{_UNIT}?{_COUNT})++", edit):
        remedy = "write it as a del, dup, ins or delins, with exact positions and bases"
        raise _unsupported(text, "is a form that is not read", remedy)
    raise _unreadable(text)


def _exact_change(text: str, kind: str, place: str, stated: str = "", inserted: str = "") -> Change:
    ends = _RANGE.fullmatch(place)
    if ends is None:
        raise _unsupported(text, "has no exact position", "give its first and last base")
    first, last = _read_position(ends[1]), _read_position(ends[2]) if ends[2] else None
    if re.fullmatch(rf"[(\[]*{_NUMBER}[)\]]*", stated):
        return Change(kind, first, last, int(stated.strip("([])")), _spelt_out(text, inserted))
    return Change(kind, first, last, _spelt_out(text, stated) if stated else None, _spelt_out(text, inserted))


def _spelt_out(text: str, sequence: str) -> str:
    """[AC[2];T] is ACACT."""
    run = rf"([ACGTN]+)(?:\[({_NUMBER})\])?"
    if re.sub(run, "", sequence).strip("[;]"):
        raise _unsupported(text, "does not spell out its bases", "write them as A, C, G and T")
    runs = [(unit, int(count or 1)) for unit, count in re.findall(run, sequence)]
    if sum(len(unit) * count for unit, count in runs) > MOST_INSERTED:
        raise _unsupported(text, f"gives more than {MOST_INSERTED:,} bases", "check its count")
    return "".join(unit * count for unit, count in runs)


def _read_repeat(found: re.Match[str]) -> Change:
    first, last = _read_position(found[1]), _read_position(found[2]) if found[2] else None
    runs = [(unit, int(count)) for unit, count in re.findall(r"([ACGT]*)\[([0-9]+)\]", found[3])]
    if sum(max(len(unit), 1) * count for unit, count in runs) > MOST_INSERTED or len(runs) > _MOST_RUNS:
        raise _unsupported(found[0], f"gives more than {MOST_INSERTED:,} bases or {_MOST_RUNS} runs", "check its count")
    if not runs[0][0]:
        return Change("repeat", first, last, None, "", n_copies=runs[0][1])
    bases = "".join(unit * count for unit, count in runs)
    return Change("repeat", first, last, None, bases, tuple(unit for unit, _ in runs))


def _read_position(text: str) -> Position:
    base, *offset = re.findall(r"[-+]?[0-9]+", text)
    return Position(int(base), int(offset[0]) if offset else 0, text.startswith("*"))


def _unsupported(text: str, cause: str, remedy: str) -> Unplaced:
    return Unplaced("unsupported_name", f"{quote(text)} {cause}; {remedy}.")


def _unreadable(text: str) -> Unplaced:
    return Unplaced("unreadable_name", f"{quote(text)} is not an HGVS change; write one such as 88+2T>G or 88_90del.")
