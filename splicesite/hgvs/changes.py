"""The part of an HGVS name after "c.", read by Mutalyzer's parser."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from splicesite.support.errors import quote

MOST_CHANGES = 20
MOST_INSERTED = 100_000
_LONGEST_SHAPE = 40
_MOST_DIGITS = 12
_WORD = re.compile("del|ins|dup|inv|con")
_VALUE = re.compile("[0-9]+|[ACGTN]+")
_TOP_SEMICOLON = re.compile(r";(?![^\[]*\])")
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


def read_changes(description: str) -> list[Change]:
    """One change, or those of [a;b]. The description has no spaces, and may be in either case."""
    text = _WORD.sub(lambda word: f" {word[0]} ", description.lower())
    text = "".join(piece if _WORD.fullmatch(piece) else piece.upper() for piece in text.split(" "))
    if "];[" in text or "(;)" in text:
        cause = "These changes are not known to be on one chromosome"
        raise Unplaced("unsupported_name", f"{cause}; give each as a variant of its own.")
    members = _TOP_SEMICOLON.split(text[1:-1], MOST_CHANGES) if text[:1] + text[-1:] == "[]" else [text]
    if len(members) > MOST_CHANGES:
        raise Unplaced("too_long", f"The name has more than {MOST_CHANGES} changes; give it as one delins.")
    return [_read_change(member) for member in members]


def _read_change(text: str) -> Change:
    """The parser takes milliseconds, so it sees only a name's shape: 88+2T>G and 7+5C>A are both 1+2AAA>AAAA."""
    values: list[str] = []

    def stand_in(found: re.Match[str]) -> str:
        values.append(found[0])
        return str(len(values)) if found[0].isdigit() else "A" * min(len(values), _LONGEST_SHAPE)

    shape = _VALUE.sub(stand_in, text)
    is_sane = len(shape) <= _LONGEST_SHAPE and not re.search(rf"\d{{{_MOST_DIGITS + 1}}}", text)
    tree = _parse(shape) if is_sane and re.fullmatch(r"(?:[-+*_>=?;()\[\]0-9A]|[a-z])+", shape) else None
    if tree is None or "type" not in tree or not re.search(r"[a-z>=\[]", shape):
        raise _unreadable(text)
    return _Filler(text, values).change(tree)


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
        if kind == "repeat":
            if not all("repeat_number" in node for node in tree["inserted"]):
                raise _unreadable(self._text)
            units = tuple(self._bases({"sequence": node["sequence"]}) for node in tree["inserted"])
            return Change(kind, first, last, None, inserted, units)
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
        return Unplaced("unsupported_name", f"{quote(self._text)} {cause}; {remedy}.")
