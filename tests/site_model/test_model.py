import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from splicesite import InputError, load_model
from splicesite.features.alphabet import encode, pack
from splicesite.site_model.shipped import SITE_MODELS, shipped_path
from tests.helpers import random_dna
from tests.naive import term_value


def windows(model, count, seed=0):
    random, start = np.random.default_rng(seed), model.window.core_start
    texts = [random_dna(random, model.window.length) for _ in range(count)]
    return [text[:start] + model.window.core + text[start + 2 :] if k % 3 else text for k, text in enumerate(texts)]


@pytest.mark.parametrize("name", SITE_MODELS)
def test_tables_equal_the_sum_of_the_terms(name):
    model = load_model(name)
    texts = windows(model, 20)
    expected = [
        model.intercept
        + model.core_offsets[pack(encode(text[model.window.core_start :][:2]))]
        + model.coefficients @ [term_value(term, text, model.window) for term in model.terms]
        for text in texts
    ]
    np.testing.assert_allclose(model.score(texts), expected, atol=1e-9)
    assert Path(shipped_path(name)).stat().st_size < 500_000


@pytest.mark.parametrize("name", SITE_MODELS)
def test_contributions_and_shares_sum_to_the_score(name):
    model = load_model(name)
    texts = windows(model, 12, seed=1)
    scores = model.score(texts)
    for k, text in enumerate(texts):
        for alt, total in ((None, scores[k]), (texts[k - 1], scores[k - 1] - scores[k])):
            found = model.explain(text, alt)
            bits = [bits for _, bits in found.contributions]
            assert [sum(bits), found.base_shares.sum() + found.baseline, found.total] == pytest.approx(
                [total] * 3, abs=1e-9
            )
            assert bits == sorted(bits, key=abs, reverse=True)
        assert found.substitutions[0, 2] == pytest.approx(model.score("G" + text[1:])[0] - scores[k], abs=1e-9)


def test_a_t_contributes_and_effects_average_zero_over_the_background():
    model = load_model("donor")
    bits = [dict(model.explain(f"CAGGTAAG{base}").contributions)[f"{base}+6"] for base in "ACGT"]
    assert bits[3] > 0.2 and model.base_background[8] @ bits == pytest.approx(0, abs=1e-4)


def test_scores_probabilities_and_reasons():
    model = load_model("donor")
    table = model.score_table(
        ["CAGGTAAGT", "cag|guaagu", "CAGAAGT", "CAGGCAAGT", "CAGGTNAGT", "CAG", "", "CA|GGTAAGT", "CAGGT?AGT"]
    )
    assert table["status"] == ["ok"] * 4 + [
        "ambiguous_base",
        "wrong_length",
        "empty",
        "misplaced_junction",
        "invalid_character",
    ]
    assert table["score"][0] == table["score"][1] == table["score"][2] > table["score"][3] + 4
    assert np.isnan(table["score"][4:]).all() and table["percentile"][0] > 95
    assert model.probability([0, 1], prior=0.2) == pytest.approx([0.2, 1 / 3]) and model.probability(
        0
    ) == pytest.approx(8415 / 187853)


def test_a_saved_model_is_the_same_model(tmp_path):
    model = replace(load_model("donor-wide"), name='a "b"\n')
    model.save(tmp_path / "m.json")
    again = load_model(tmp_path / "m.json")
    assert (
        again.name == model.name
        and again.explain(windows(model, 1)[0]).contributions == model.explain(windows(model, 1)[0]).contributions
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "format version 2.*upgrade"),
        ({"format": "other"}, "not a model file"),
        ({"intercept": float("nan")}, "'intercept' must be"),
        ({"threshold": "3"}, "'threshold' must be"),
        ({"prior": 0}, "'prior' must be"),
        ({"window": {"exon": 10**9, "intron": 6}}, "a window has"),
        ({"window": {"exon": 3}}, "no 'intron'"),
        ({"site": []}, "damaged"),
        ({"terms": [{"term": "G+1", "bits": 1}]}, "not a term"),
        ({"terms": [{"term": "GGG in +3..+6", "bits": 1, "decoy_mean": 0}]}, "not a term"),
        ({"terms": [{"term": "G+5", "bits": 1}] * 2}, "twice"),
        ({"true_site_quantiles": [1, 2]}, "1000 numbers"),
    ],
)
def test_damaged_models_are_refused(put, change, message):
    document = json.loads(Path(shipped_path("donor")).read_text())
    with pytest.raises(InputError, match=f"m.json.*{message}"):
        load_model(put("m.json", json.dumps(document | change)))


@pytest.mark.parametrize("content", [b'{"format": "splicesite-model",\n"te', b"\xff\xfe\xfd", b"[" * 10**5, b""])
def test_files_that_are_not_json_are_refused(put, content):
    with pytest.raises(InputError, match="not a model file"):
        load_model(put("m.json", content))


def test_scoring_loads_nothing_heavy():
    code = "import sys; from splicesite.cli.main import main; main(['score', 'CAGGTAAGT']); print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "numpy" in loaded and not loaded & {
        "numba",
        "scipy",
        "sklearn",
        "pandas",
        "matplotlib",
        "splicesite.lasso.solver",
    }
