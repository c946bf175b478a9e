"""The kinds of sentence that are known, and what has been read of one answer so far."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from benchmarks.sentences.allele import Allele

# What a pattern's {name} stands for.
_PARTS = {
    "n": r"(\d[\d,]*\d|\d)",
    "site": "(donor|acceptor)",
    "place": r"([cn]\.[-*]?\d+(?:[-+]\d+)?)",
    "at": r"(?:at|in) ([cn]\.[-*]?\d+(?:[-+]\d+)?|the inserted bases)",
    "exons": r"exons? (\d+)(?: to (\d+))?",
    "chance": r"((?:under |over )?[01]\.\d\d)",
    "score": r"(−?\d+\.\d) bits \(percentile (\d+)\)",
    "r": r"(r\.\S*[)\]?])",
    "p": r"(p\.\S*[)\]?])",
    "ids": r"(\S+(?:, \S+)*(?: and \S+(?: more)?)?)",
}
INSERTED = "the inserted bases"
# For each part of an answer, or of a sentence: the patterns that may stand there, with their checks.
KINDS = defaultdict(list)


def kind(parts, pattern):
    """Registers a check. It is called with the reading and the pattern's groups, of which whole numbers are parsed."""
    spelt = re.sub(r"\{([a-z]+)\}", lambda found: _PARTS[found[1]], pattern)

    def register(check):
        for part in parts.split():
            KINDS[part].append((re.compile(rf"(?:{spelt})(?: |$)"), check))
        return check

    return register


def chance_of(text):
    return {"under 0.01": 0.004, "over 0.99": 0.996}.get(text) or float(text)


@dataclass
class Code:
    status: str
    strength: str | None
    text: str


@dataclass
class Reading:
    allele: Allele
    n_claims: int = 0
    # What was claimed and is not so, each with its sentence.
    faults: list = field(default_factory=list)
    # The kinds of sentence met, as their checks' names.
    seen: set = field(default_factory=set)
    sentence: str = ""
    call: str | None = None
    reasons: list = field(default_factory=list)
    outcomes: list = field(default_factory=list)
    # The outcome and the code that the next sentence speaks of.
    outcome: object = None
    code: Code | None = None
    likeliest: object = None
    # Whether the likeliest result is said not to use the site that the first reason names.
    passes_over_site: bool = False
    # The variant's own change, as in "missense change".
    change: str | None = None
    # By a site's kind and its exon or its place: "rises", "falls", "same", "scored" or "deleted".
    sites: dict = field(default_factory=dict)
    codes: dict = field(default_factory=dict)

    @property
    def transcript(self):
        return self.allele.transcript

    def hold(self, claim, is_true):
        self.n_claims += 1
        if not is_true:
            self.faults.append((claim, self.sentence))
        return is_true

    def read(self, part, text):
        """Checks sentence after sentence, until the text ends or holds one of no known kind."""
        while text:
            known = ((found, check) for pattern, check in KINDS[part] if (found := pattern.match(text)))
            found, check = next(known, (None, None))
            outer, self.sentence = self.sentence, found[0].strip() if found else text
            if not self.hold("the sentence is of a known kind", found):
                return
            self.seen.add(check.__name__)
            try:
                check(self, *map(_parsed, found.groups()))
            except LookupError:
                self.hold("what it speaks of exists", False)
            self.sentence, text = outer, text[found.end() :]


def _parsed(group):
    return int(group.replace(",", "")) if group and re.fullmatch(r"\d[\d,]*", group) else group
