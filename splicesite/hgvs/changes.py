"""The part of an HGVS name after "c.", read by Mutalyzer's parser unless its form is one of a few."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from splicesite.support.errors import quote

MOST_CHANGES = 20
MOST_INSERTED = 100_000
_MOST_RUNS = 100
_LONGEST_SHAPE = 40
_MOST_DIGITS = 12
_WORD = re.compile("del|ins|dup|inv|con")
_VALUE = re.compile("[0-9]+|[ACGTN]+")
_TOP_SEMICOLON = re.compile(r";(?![^\[]*\])")
_POSITION = r"[-*]?[0-9]{1,12}(?:[-+][0-9]{1,12})?"
_REPEAT = re.compile(rf"({_POSITION})(?:_({_POSITION}))?((?:[ACGT]+\[[0-9]{{1,12}}\])+|\[[0-9]{{1,12}}\])")
# The commonest forms, which spare the quarter of a second that the parser takes to start.
_SUBSTITUTION = re.compile(rf"({_POSITION})([ACGT])>([ACGT])")
_DEL_OR_DUP = re.compile(rf"({_POSITION})(?:_({_POSITION}))?(del|dup)")
# Each end is a range that it lies in, an intron as in 89-?, or a position.
_UNCERTAIN_DELETION = re.compile(
    rf"(?:\((?:\?|{_POSITION})_(?P<first>{_POSITION})\)|(?P<after>[-*]?[0-9]{{1,12}})-\?|(?P<exact_first>{_POSITION}))_"
    rf"(?:\((?P<last>{_POSITION})_(?:\?|{_POSITION})\)|(?P<before>[-*]?[0-9]{{1,12}})\+\?|(?P<exact_last>{_POSITION}))del"
)
# What the standard has and the parser lacks, each with a remedy.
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
_LONGEST_PARSED = 200
_PLAINLY = "write it as a del, dup, ins or delins, with exact positions and bases"
_KINDS = {
    "substitution": ">",
    "deletion": "del",
    "duplication": "dup",
    "insertion": "ins",
    "deletion_insertion": "delins",
    "inversion": "inv",
    "repeat": "repeat",
}

Node = dict[str, Any]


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
    """`kind` is a value of `_KINDS`. `stated` is what the name says is there, or how many bases."""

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
        if len(text) <= _LONGEST_PARSED and re.search(sign, text):
            raise _unsupported(description, cause, remedy)
    if "];[" in text or "(;)" in text:
        cause = "These changes are not known to be on one chromosome"
        raise Unplaced("unsupported_name", f"{cause}; give each as a variant of its own.")
    members = _TOP_SEMICOLON.split(text[1:-1], MOST_CHANGES) if text[:1] + text[-1:] == "[]" else [text]
    if len(members) > MOST_CHANGES:
        raise Unplaced("too_long", f"The name has more than {MOST_CHANGES} changes; give it as one delins.")
    return [_read_change(member) for member in members]


def _read_change(text: str) -> Change:
    if found := _SUBSTITUTION.fullmatch(text):
        return Change(">", _read_position(found[1]), None, found[2], found[3])
    if found := _DEL_OR_DUP.fullmatch(text):
        return Change(found[3], _read_position(found[1]), _read_position(found[2]) if found[2] else None, None, "")
    if repeat := _REPEAT.fullmatch(text):
        return _read_repeat(repeat)
    if re.search(r"[(?]", text) and (ends := _UNCERTAIN_DELETION.fullmatch(text)):
        first = ends["first"] or ends["exact_first"] or f"{ends['after']}-1"
        last = ends["last"] or ends["exact_last"] or f"{ends['before']}+1"
        return Change("del", _read_position(first), _read_position(last), None, "", is_uncertain=True)
    return _read_by_shape(text)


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


def _read_by_shape(text: str) -> Change:
    """The parser takes milliseconds, so it sees only a name's shape: 88+2T>G and 7+5C>A are both 1+2AAA>AAAA."""
    values: list[str] = []

    def stand_in(found: re.Match[str]) -> str:
        values.append(found[0])
        return str(len(values)) if found[0].isdigit() else "A" * min(len(values), _LONGEST_SHAPE)

    shape = _VALUE.sub(stand_in, text)
    is_sane = len(shape) <= _LONGEST_SHAPE and not re.search(rf"\d{{{_MOST_DIGITS + 1}}}", text)
    tree = _parse(shape) if is_sane and re.fullmatch(r"(?:[-+*_>=?;()\[\]0-9A]|[a-z])+", shape) else None
    if tree is None or "type" not in tree or not re.search(r"[a-z>=\[]", shape):
        raise _unsupported(text, "is a form that is not read", _PLAINLY) if _is_valid(text) else _unreadable(text)
    return _Filler(text, values).change(tree)


def _is_valid(text: str) -> bool:
    """By the standard, which also allows unknown changes and IUPAC's codes for bases."""
    shape = re.sub(r"[ACGTBDHKMNRSVWY]+", "A", re.sub(r"[0-9]+", "1", text))
    if len(shape) > _LONGEST_PARSED or re.search(rf"\d{{{_MOST_DIGITS + 1}}}", text):
        return False
    if re.fullmatch(r"[-+*1_()]*\?", shape):
        return True
    return bool(re.search(r"[a-z>=\[]", shape)) and not re.search("[B-Z]", shape) and "type" in (_parse(shape) or {})


def _unsupported(text: str, cause: str, remedy: str) -> Unplaced:
    return Unplaced("unsupported_name", f"{quote(text)} {cause}; {remedy}.")


def _unreadable(text: str) -> Unplaced:
    return Unplaced("unreadable_name", f"{quote(text)} is not an HGVS change; write one such as 88+2T>G or 88_90del.")


@lru_cache(maxsize=1024)
def _parse(shape: str) -> Node | None:
    from mutalyzer_hgvs_parser import to_model

    try:
        return to_model(shape, "variant")
    except Exception:  # the parser has errors of its own, and lets out lark's and a bare Exception
        return None


class _Filler:
    """Puts a name's numbers and bases back into the tree of its shape."""

    def __init__(self, text: str, values: list[str]) -> None:
        self._text, self._values = text, values

    def change(self, tree: Node) -> Change:
        if tree["type"] == "equal":
            raise Unplaced("no_change", f"{quote(self._text)} says that nothing has changed; give the altered bases.")
        if tree["type"] not in _KINDS:
            raise self._unsupported("is a conversion", "write it as a delins")
        kind, location = _KINDS[tree["type"]], tree["location"]
        is_range = location["type"] == "range" and not location.get("uncertain")
        first = self._position(location["start"] if is_range else location)
        last = self._position(location["end"]) if is_range else None
        if kind in ("dup", "inv"):
            return Change(kind, first, last, self._stated(tree.get("inserted")), "")
        inserted = "".join(map(self._bases, tree.get("inserted", [])))
        if kind == "repeat":  # those that give every unit and count have been read already
            if not all("repeat_number" in node for node in tree["inserted"]):
                raise _unreadable(self._text)
            raise self._unsupported("has a unit that is not known", _PLAINLY)
        return Change(kind, first, last, self._stated(tree.get("deleted")), inserted)

    def _position(self, node: Node) -> Position:
        offset = node.get("offset", {"value": 0})
        if "position" not in node or "value" not in offset or node.get("uncertain"):
            raise self._unsupported("has no exact position", "give its first and last base")
        base, side = self._number(node["position"]), node.get("outside_cds")
        distance = self._number(abs(offset["value"])) if offset["value"] else 0
        return Position(
            -base if side == "upstream" else base, -distance if offset["value"] < 0 else distance, side == "downstream"
        )

    def _stated(self, nodes: list[Node] | None) -> str | int | None:
        if not nodes:
            return None
        if len(nodes) == 1 and "value" in nodes[0].get("length", {}) and "repeat_number" not in nodes[0]:
            return self._number(nodes[0]["length"]["value"])
        return "".join(map(self._bases, nodes))

    def _bases(self, node: Node) -> str:
        repeats = node.get("repeat_number")
        if "sequence" not in node or node.get("inverted") or (repeats and "value" not in repeats):
            raise self._unsupported("does not spell out its bases", "write them as A, C, G and T")
        if set(node["sequence"]) != {"A"}:
            raise self._unsupported("has letters that are not bases", "write them as A, C, G and T")
        bases, count = self._values[len(node["sequence"]) - 1], self._number(repeats["value"]) if repeats else 1
        if len(bases) * count > MOST_INSERTED:
            raise self._unsupported(f"gives more than {MOST_INSERTED:,} bases", "check its count")
        return bases * count

    def _number(self, stand_in: int) -> int:
        return int(self._values[stand_in - 1])

    def _unsupported(self, cause: str, remedy: str) -> Unplaced:
        return _unsupported(self._text, cause, remedy)
