import subprocess

import numpy as np
import pytest

from splicesite import InputError
from splicesite.formats.vcf.tabix import TabixIndex
from tests.helpers import vcf

EDITS = {
    "a contig is added": lambda rows: [*rows, ("c3", 5, "A", "C")],
    "a record is added": lambda rows: [*rows, ("c2", 10**7, "A", "C")],
    "a record is added in the middle": lambda rows: [*rows[:2], *rows[1:]],
    "the last record is dropped": lambda rows: rows[:-1],
    "a contig is renamed": lambda rows: [(row[0].replace("2", "3"), *row[1:]) for row in rows],
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("count", [3, 5000])
def test_an_index_of_an_earlier_file_is_refused_whatever_its_date(put, tool, edit, count):
    places = np.sort(np.random.default_rng(0).integers(1, 10**6, count))
    rows = [(contig, place, "A", "C") for contig in ("c1", "c2") for place in places]

    def packed(records):
        done = subprocess.run([tool("bgzip"), "-c"], input=vcf(records).encode(), capture_output=True, check=True)
        return put("v.vcf.gz", done.stdout)

    path = packed(rows)
    subprocess.run([tool("tabix"), "-p", "vcf", path], check=True)
    index = path.with_suffix(".gz.tbi")
    assert TabixIndex(packed(rows), index).lines("c2", 1, 10**6).count(b"\n") == count
    packed(EDITS[edit](rows))
    index.touch()
    with pytest.raises(InputError, match="doesn't fit"):
        TabixIndex(path, index)
