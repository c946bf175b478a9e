"""Before Python 3.11.5, `(?:…)*+` keeps what a failed round had read. `(?>…)*+` gives it back in every version."""

import re
from pathlib import Path

import splicesite


def possessive_groups(line):
    """Each group that is repeated by `*+`, `++` or `?+`, from its opening bracket on."""
    openings = []
    for token in re.finditer(r"\\.|\(|\)([*+?]\+)?", line):
        if token[0] == "(":
            openings.append(token.start())
        elif token[0].startswith(")") and openings:
            start = openings.pop()
            if token[1]:
                yield line[start : token.end()]


def test_possessive_groups_are_atomic():
    files = Path(splicesite.__file__).parent.rglob("*.py")
    lines = [line for file in files for line in file.read_text("utf-8").splitlines()]
    groups = [group for line in lines for group in possessive_groups(line)]
    assert groups and [group for group in groups if not group.startswith("(?>")] == []
