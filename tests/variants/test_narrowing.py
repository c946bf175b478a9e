import json
from pathlib import Path

import pytest

from splicesite.variants.explanation import narrowing

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = ["--genome", EXAMPLES / "genome.fa", "--annotation", EXAMPLES / "genes.gtf"]


@pytest.mark.parametrize("transcripts", ["mane", "all"])
def test_the_answers_are_those_of_the_whole_annotation(cli, monkeypatch, transcripts):
    arguments = ["variant", "DEMO3:c.224-11G>A", "DEMO3:c.94-2A>G", *FILES, "--transcripts", transcripts, "--json"]
    narrowed, sizes = narrowing.narrowed, []

    def measured(reference, placed):
        cut, renumbered = narrowed(reference, placed)
        sizes.append((len(cut.transcripts), len(reference.transcripts)))
        return cut, renumbered

    monkeypatch.setattr(narrowing, "_MARGIN", 100)  # the example's genes lie close together
    monkeypatch.setattr(narrowing, "narrowed", measured)
    quick = json.loads(cli(*arguments).out)
    monkeypatch.setattr(narrowing, "narrowed", lambda reference, placed: (reference, placed))
    assert quick == json.loads(cli(*arguments).out)
    [(n_kept, n_all)] = sizes
    assert n_kept < n_all and all(variant["transcripts"] for variant in quick["variants"])
