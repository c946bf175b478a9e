import numpy as np
import pytest

from splicesite.reference.genes.name_index import NameIndex

NAMES = ["NM_1.2", "NM_12.1", "nm_1", "", "AT1G01010.1.2", "Straße.1", "NM_1.3_PAR_Y", ".5", "NM_1.2"]


@pytest.mark.parametrize("name", [*NAMES, "NM_1", "NM", "AT1G01010.1", "STRASSE", "NM_1.2\nNM_12"])
@pytest.mark.parametrize("names", [NAMES, ["two\nlines", *NAMES]])
def test_the_first_look_up_is_as_the_later_ones(names, name):
    index = NameIndex(names, np.arange(len(names)))
    answers = [sorted(index.like(name)) for _ in range(20)]
    assert answers[0] == answers[-1]
    assert {place for place, known in enumerate(names) if known == name} <= {place for _, place in answers[0]}
