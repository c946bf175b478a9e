"""mypy must tell the kinds of array apart, and know the fields of a result."""

import re
from pathlib import Path

import pytest

MISTAKES = """\
from splicesite.support.arrays import is_among
from splicesite.variants.prediction.verdicts import Verdicts


def use(verdicts: Verdicts) -> None:
    is_among(verdicts.allele, 1)
    is_among(verdicts.probability, 1)
    is_among(verdicts.alelle, 1)
"""


def test_mypy_refuses_floats_for_integers_and_a_misspelt_field(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    monkeypatch.chdir(Path(__file__).parents[1])  # for the project's settings, and the cache that `mypy` left
    (tmp_path / "mistakes.py").write_text(MISTAKES)
    report, _, _ = api.run([str(tmp_path / "mistakes.py")])
    assert re.findall(r"mistakes.py:(\d+): error: .*\[([a-z-]+)]", report) == [("7", "arg-type"), ("8", "attr-defined")]
