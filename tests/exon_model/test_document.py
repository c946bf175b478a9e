import json
from pathlib import Path

import pytest

import splicesite
from splicesite.site_model.shipped import shipped_path

HUMAN = Path(shipped_path("human"))


def test_the_shipped_model_is_small_and_saves_as_it_was_read(tmp_path):
    splicesite.load_model("human").save(tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_bytes() == HUMAN.read_bytes() and HUMAN.stat().st_size < 2_000_000


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda document: document.update(format_version=2), "upgrade splicesite"),
        (lambda document: document.pop("introns"), "it has no 'introns'"),
        (lambda document: document["exons"]["coding last"]["evidence"].update(luck=1), "unknown entry 'luck'"),
        (lambda document: document["introns"]["means"].__setitem__(0, 0), "'means' must be"),
        (lambda document: document["codons"]["pairs"][0]["AAA"].pop(), "'pairs' must be 64 × 64"),
        (lambda document: document["donor"].update(signal=document["acceptor"]["signal"]), "windows"),
        (lambda document: document["donor"]["true_site_quantiles"].reverse(), "must rise"),
    ],
)
def test_damage_is_named(put, damage, message):
    document = json.loads(HUMAN.read_text())
    damage(document)
    with pytest.raises(splicesite.InputError, match=f"m.json.*{message}"):
        splicesite.load_model(put("m.json", json.dumps(document)))
