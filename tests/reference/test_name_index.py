import numpy as np
import pytest

from splicesite.reference.genes.name_index import NameIndex

NAMES = ["NM_1.2", "NM_12.1", "nm_1", "", "AT1G01010.1.2", "Straße.1", "NM_1.3_PAR_Y", ".5", "NM_1.2"]


@pytest.mark.parametrize("name", NAMES)
def test_each_name_is_found_with_all_its_owners(name):
    found = NameIndex(NAMES, 10 * np.arange(len(NAMES))).like(name)
    assert sorted(owner for known, owner in found if known == name) == [
        10 * place for place, known in enumerate(NAMES) if known == name
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("NM_1", {"NM_1.2", "nm_1", "NM_1.3_PAR_Y"}),
        ("nm_12.7", {"NM_12.1"}),
        ("AT1G01010.1", {"AT1G01010.1.2"}),
        ("STRASSE", {"Straße.1"}),
        ("NM", set()),
    ],
)
def test_case_and_version_are_ignored(name, expected):
    assert {known for known, _ in NameIndex(NAMES, np.arange(len(NAMES))).like(name)} == expected
