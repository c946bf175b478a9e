from itertools import product

import pytest

from splicesite.hgvs import changes

POSITIONS = ["7", "-7", "*7", "7+2", "-7-2", "*7-20", "007+0"]
FORMS = [f"{first}{rest}" for first, rest in product(POSITIONS, ["G>A", "del", "_*9+1dup"])]


@pytest.mark.parametrize("text", FORMS)
def test_common_forms_are_read_as_the_parser_reads_them(text):
    assert changes.read_changes(text) == [changes._read_by_shape(text)]
