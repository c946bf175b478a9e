import numpy as np
import pytest

from splicesite.exon_model.strand import marked_places, marks_before, pack_marks


@pytest.mark.parametrize("length", [0, 1, 7, 57, 63, 64, 65, 128, 1000])
@pytest.mark.parametrize("share", [0, 0.1, 1])
def test_marks_are_listed_and_counted(length, share):
    is_marked = np.random.default_rng(length).random(length) < share
    marks = pack_marks(is_marked)
    assert marked_places(marks).tolist() == np.flatnonzero(is_marked).tolist()
    assert [marks_before(marks, place) for place in range(length + 1)] == [0, *np.cumsum(is_marked)]
