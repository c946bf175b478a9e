"""A model's JSON file. docs/reference/file-formats.md describes it."""

import json
from itertools import product
from typing import Any

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases, parse_term
from splicesite.features.window import Window
from splicesite.formats.files.documents import checked_numbers, damage_reported
from splicesite.site_model.linear import N_QUANTILES, LinearModel

FORMAT, VERSION = "splicesite-model", 1
MAX_TERMS = 20_000
MAX_STRETCHES = 100
_DINUCLEOTIDES = ["".join(pair) for pair in product(BASES, repeat=2)]


def read_fields(document: dict[str, Any], name: str) -> dict[str, Any]:
    """The checked fields of a `LinearModel`. `name` is the file's, for errors."""
    with damage_reported("model", name):
        return _fields(document)


def _fields(document: dict[str, Any]) -> dict[str, Any]:
    sides = document["window"]["exon"], document["window"]["intron"]
    if not all(type(side) is int for side in sides):
        raise ValueError("the window's exon and intron must be whole numbers")
    window = Window(document["site"], *sides)
    entries = document["terms"]
    if not isinstance(entries, list) or len(entries) > MAX_TERMS:
        raise ValueError(f"'terms' must be a list of at most {MAX_TERMS:,}")
    terms = [parse_term(entry["term"], window) for entry in entries]
    if len(set(terms)) < len(terms):
        raise ValueError("a term is listed twice")
    if len({(term.first, term.last) for term in terms if not isinstance(term, Bases)}) > MAX_STRETCHES:
        raise ValueError(f"its terms use more than {MAX_STRETCHES} stretches")
    means = [0 if isinstance(term, Bases) else entry["decoy_mean"] for term, entry in zip(terms, entries, strict=True)]
    background = checked_numbers(document["decoy_bases"], "decoy_bases", (window.length, 4), 0, 1)
    quantiles = checked_numbers(document["true_site_quantiles"], "true_site_quantiles", (N_QUANTILES,))
    if (np.diff(quantiles) < 0).any() or (np.abs(background.sum(axis=1) - 1) > 0.01).any():
        raise ValueError("'true_site_quantiles' must rise, and each row of 'decoy_bases' must sum to 1")
    if not isinstance(document["name"], str) or not isinstance(document["provenance"], dict):
        raise ValueError("'name' must be text and 'provenance' an object")
    return {
        "name": document["name"].encode(errors="replace").decode(),
        "window": window,
        "terms": terms,
        "coefficients": checked_numbers([entry["bits"] for entry in entries], "bits", (len(terms),)),
        "intercept": float(checked_numbers(document["intercept"], "intercept", ())),
        "threshold": float(checked_numbers(document["threshold"], "threshold", ())),
        "prior": float(checked_numbers(document["prior"], "prior", (), 1e-12, 1 - 1e-12)),
        "core_offsets": checked_numbers(
            [document["core_offsets"][core] for core in _DINUCLEOTIDES], "core_offsets", (16,)
        ),
        "quantiles": quantiles,
        "base_background": background,
        "term_background": checked_numbers(means, "decoy_mean", (len(terms),), 0),
        "provenance": document["provenance"],
    }


def to_json(model: LinearModel) -> str:
    """One key, or one term, a line."""
    terms = [
        {"term": str(term), "bits": bits} | ({} if isinstance(term, Bases) else {"decoy_mean": mean})
        for term, bits, mean in zip(
            model.terms, model.coefficients.tolist(), model.term_background.tolist(), strict=True
        )
    ]
    document = {
        "format": FORMAT,
        "format_version": VERSION,
        "name": model.name,
        "site": model.site,
        "window": {"exon": model.window.exon, "intron": model.window.intron},
        "provenance": model.provenance,
        "threshold": model.threshold,
        "prior": model.prior,
        "intercept": model.intercept,
        "core_offsets": dict(zip(_DINUCLEOTIDES, model.core_offsets.tolist(), strict=True)),
        "terms": terms,
        "decoy_bases": model.base_background.tolist(),
        "true_site_quantiles": model.quantiles.tolist(),
    }
    texts = {key: json.dumps(value, allow_nan=False) for key, value in document.items()}
    texts["terms"] = "[" + ",".join(f"\n    {json.dumps(term)}" for term in terms) + "\n  ]"
    texts["provenance"] = json.dumps(model.provenance, indent=2).replace("\n", "\n  ")
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in texts.items()) + "\n}\n"
