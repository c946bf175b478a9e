"""A variant's name as people type and paste it, taken apart: HGVS, or a contig, a position and two alleles."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from splicesite.hgvs.changes import Unplaced
from splicesite.support.errors import quote

LONGEST_NAME = 20_000
_LONGEST_PREFIX = 200
_MOST_SPACES_TRIED = 3
EXAMPLES = "NM_000088.4:c.588+1G>A or chr1-101-G-A"

_PLAIN = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width letters and signs
    **dict.fromkeys(map(ord, "‐‑‒–—−"), "-"),
    **dict.fromkeys(map(ord, "→⟶˃›"), ">"),
    **dict.fromkeys(map(ord, "∗"), "*"),
    **dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"), None),
}
_PROTEIN = re.compile(r"(?:^|[ ,;:(/])[ (]{0,3}(?:(?:[NX]P_|ENSP)[\d.]{1,20}:)?p ?\.[^.:>]{1,200}$", re.IGNORECASE)
_KIND = re.compile(r"(?<=[ :()])([cngmro]) ?\.", re.IGNORECASE)
_GROUPED = r"[0-9]{1,3}(?:,[0-9]{3}){1,3}"
_NUMBER = rf"(?:{_GROUPED}|[0-9]{{1,12}})"
_LIST_MARK = re.compile(r"^(?:\(?[0-9]{1,3}[.):]? |\(?[0-9]{1,3}[.)]|[-*+•·◦▪■●○] ?)(?=[A-Za-z0-9])")
_ALLELE = r"(?:[ACGTN]++|-)"
_COORDINATES = re.compile(
    rf"(?P<contig>[^ ,]{{1,{_LONGEST_PREFIX}}}?) ?(?:(?P<joined>_)|[-: ,|/]) ?(?P<pos>{_NUMBER})"
    # No range follows an underscore, or scaffold_1-101 would be bases 1 to 101 of "scaffold".
    rf"(?(joined)|(?:[- ](?P<end>{_NUMBER}))?)"
    rf" ?[-:_,|/]? ?(?P<ref>{_ALLELE}) ?(?:->|[-:_ ,|/>]) ?(?P<alt>{_ALLELE})",
    re.IGNORECASE,
)


class HgvsName(NamedTuple):
    """`references` are the accessions and symbols before the description, and `kind` is c, n, g, m, o or r."""

    references: list[str]
    kind: str
    description: str
    # A sentence for each repair that could have been made another way.
    doubts: tuple[str, ...] = ()


class WrittenAlleles(NamedTuple):
    """A variant by its coordinates, each as it was written. An allele of no bases is "-"."""

    contig: str
    pos: str
    ref: str
    alt: str
    end: str = ""

    def __str__(self) -> str:
        return f"{self.contig}:{self.pos}:{self.ref}>{self.alt}"


def plain_text(text: str) -> str:
    """With the keyboard's signs for typographic ones, and single spaces."""
    return " ".join(text.translate(_PLAIN).replace("&gt;", ">").split())


def read_name(name: str) -> HgvsName | WrittenAlleles:
    if len(name) > LONGEST_NAME:
        raise Unplaced("too_long", f"The name has more than {LONGEST_NAME:,} characters; give the variant in a VCF.")
    whole = plain_text(name).strip("\"'“”‘’`,;. ")
    text = _PROTEIN.sub("", whole).rstrip(",; ")
    if found := _hgvs(text, name):
        dropped = whole[len(text) :].strip()
        if re.search(r"[),;] ?(?:and )?[^ ]*\d", dropped.rpartition(".")[2]):
            return found._replace(doubts=(*found.doubts, f"{quote(dropped)} was passed over, as the protein's name."))
        return found
    if re.search(r"(?<![A-Z])IVS ?\d", text, re.IGNORECASE):
        raise Unplaced("unsupported_name", "Introns are not numbered alike in all papers; give the c. name for IVS.")
    if coordinates := _COORDINATES.fullmatch(text):
        return _alleles(coordinates)
    if text != whole:
        raise Unplaced("unsupported_name", "A change to a protein does not say which bases changed; give its c. name.")
    if re.fullmatch(r"rs\d+", text, re.IGNORECASE):
        raise Unplaced("unsupported_name", f"dbSNP ids are not looked up; give a name such as {EXAMPLES}.")
    cause = f"{quote(name.strip())} is not a variant's name" if text else "No variant is given"
    raise Unplaced("unreadable_name", f"{cause}; write one such as {EXAMPLES}.")


def _hgvs(text: str, typed: str) -> HgvsName | None:
    # The last such mark, since a transcript may be called g.1.
    # An insertion, a junction or an alternative may name another sequence.
    head = re.split(r"(?<=[\d)r])(?:del)?ins(?=.*:[cgnm]\.)|::|\^", text[:_LONGEST_PREFIX], maxsplit=1)[0]
    marks = list(_KIND.finditer(f" {head}"))
    if not marks or "IVS" in text[marks[-1].start() :].upper():
        return None
    prefix, description = text[: marks[-1].start() - 1], text[marks[-1].end() - 1 :]
    if re.search(r"[>\[]|\d ?(del|dup|ins|inv)", prefix) and len(marks) > 1:
        raise Unplaced("unreadable_name", "This seems to be several names; give one at a time, or [a;b] if in cis.")
    if prefix.count("(") > prefix.count(")"):
        description = description.removesuffix(")")
    references = [word for word in re.split(r"[ ():,]+", prefix) if word and not re.fullmatch(r"exon\d+", word)]
    kind = marks[-1][1].lower()
    return HgvsName(references, kind, _repaired(description), tuple(_doubts(description, kind, typed)))


def _repaired(description: str) -> str:
    if re.search(r"\d \d", description):
        cause = f"A space stands between two numbers in {quote(description)}"
        raise Unplaced("unreadable_name", f"{cause}; a +, - or _ may be missing there.")
    description = description.replace(" ", "")
    # With no base before it, as in 88->A, the dash is an empty allele and no part of an arrow.
    description = re.sub(r"(?<=[A-Za-z])->", ">", description)
    description = re.sub(rf"(?<![0-9,]){_GROUPED}(?![0-9])", lambda number: number[0].replace(",", ""), description)
    # ANNOVAR writes GENE:NM_1:exon2:c.A123G.
    return re.sub(r"^([ACGT])([0-9]+)([ACGT])$", r"\2\1>\3", description)


def _doubts(description: str, kind: str, typed: str) -> Iterator[str]:
    if split := re.search(r"[ACGTN]+(?: [ACGTN]+)+", description[-_LONGEST_PREFIX:].upper()):
        yield f"{quote(split[0])} was read as one run of bases, though a space splits it."
    if kind in "cn" and (grouped := re.search(_GROUPED, description)):
        yield f"{quote(grouped[0])} was read as one number."
    if (dash := re.search(r"([0-9]{1,12})[–—]([0-9]{1,12}) ?(?:del|dup|inv)", typed)) and int(dash[1]) < int(dash[2]):
        yield f"The dash in {quote(dash[0])} was read as a minus; a range is written with _."


def retypings(name: str) -> Iterator[tuple[str, list[str]]]:
    """Slips that a name may hold, the likeliest first: a clause for each, and the names that would mend it."""
    text = plain_text(name)
    if mark := _LIST_MARK.match(text):
        yield f"{quote(mark[0].strip())} seems to be a list's number or bullet", [text[mark.end() :]]
    if gap := re.search(r"(?<=\d) (?=\d[^:]*$)", text):
        # An address or a form turns + into a space.
        yield "a +, - or _ may be missing there", [text[: gap.start()] + sign + text[gap.end() :] for sign in "+-_"]
    if span := re.search(r"(?<=\d)-(?=\d+ ?(?:del|dup|ins|inv))", text):
        yield "join a range with _", [f"{text[: span.start()]}_{text[span.end() :]}"]
    for gap in islice(re.finditer(" ", text), _MOST_SPACES_TRIED):
        yield "a space seems to split a word", [text[: gap.start()] + glue + text[gap.end() :] for glue in ("", "_")]
    if bare := re.search(r"[ :][cng](?=[-*0-9])", text):
        yield "a full stop seems to be missing", [f"{text[: bare.end()]}.{text[bare.end() :]}"]


def _alleles(found: re.Match[str]) -> WrittenAlleles:
    if found["ref"] == "-" and not found["end"]:
        cause = "Programs differ on which side of the position such an insertion lies"
        raise Unplaced("ambiguous_name", f"{cause}; put the base before it in both alleles, as in chr1-101-G-GA.")
    return WrittenAlleles(found["contig"], found["pos"], found["ref"], found["alt"], found["end"] or "")


def read_position(text: str) -> int | None:
    """A whole number as a spreadsheet may show it. 1.234 could be either of two, and 1.2E+07 has lost its digits."""
    text = re.sub(r"[.,]00?$", "", plain_text(text))
    is_grouped = re.fullmatch(r"[0-9]{1,3}(?:(?:[, '’][0-9]{3}){1,3}|(?:\.[0-9]{3}){2,3})", text)
    return int(re.sub(r"\D", "", text)) if is_grouped or re.fullmatch("[0-9]{1,12}", text) else None
