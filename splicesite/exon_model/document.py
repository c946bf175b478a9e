"""An exon model's JSON file. docs/reference/file-formats.md describes it."""

import json
from itertools import product
from typing import Any

import numpy as np

from splicesite.exon_model.kinds import (
    EXON_EVIDENCE,
    GAPS,
    KINDS,
    LENGTH_KNOTS,
    N_INTRON_GAPS,
    SHORT_INTRON,
    SITE_EVIDENCE,
    START_CONTEXT,
)
from splicesite.exon_model.weights import ChainWeights, Codons, ExonWeights, IntronLengths, SiteScale, SiteWeights
from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases, OpenFrames
from splicesite.features.wide import wide_window
from splicesite.features.window import CORES, STANDARD_WINDOWS
from splicesite.formats.files.documents import checked_numbers, damage_reported, readable_json
from splicesite.site_model import document as site_document
from splicesite.site_model.linear import N_QUANTILES
from splicesite.site_model.model import Model
from splicesite.support.arrays import Floats

FORMAT, VERSION = "splicesite-exon-model", 1
_CODONS = ["".join(bases) for bases in product(BASES, repeat=3)]
_UNCHAINED = ("constant", "signal")
_MOST_CLASSES, _MOST_EXPONENTIALS = 16, 16
_MOST_BITS = 1000


def to_json(model: ExonWeights) -> str:
    chain = model.chain
    document = {
        "format": FORMAT,
        "format_version": VERSION,
        "name": model.name,
        "provenance": model.provenance,
        "exons": {
            kind.name: {"evidence": _named(EXON_EVIDENCE, evidence), "length": _named(LENGTH_KNOTS, lengths)}
            for kind, evidence, lengths in zip(KINDS, chain.evidence, chain.lengths, strict=True)
        },
        "introns": {
            "short": chain.introns.short.tolist(),
            "means": chain.introns.means.tolist(),
            "tails": _named(GAPS[:N_INTRON_GAPS], chain.introns.tails),
        },
        **{site: _site_entry(chain.site(site), model.scales[site]) for site in CORES},
        "codons": {
            "start_context": _named(START_CONTEXT, chain.codons.start_context),
            "gc_edges": chain.codons.gc_edges.tolist(),
            "pairs": [_named(_CODONS, table.reshape(64, 64)) for table in chain.codons.pairs],
        },
    }
    return readable_json(document)


def _named(names: Any, values: Floats) -> dict[str, Any]:
    return dict(zip(map(str, names), values.tolist(), strict=True))


def _site_entry(weights: SiteWeights, scale: SiteScale) -> dict[str, Any]:
    return {
        "score": _named(SITE_EVIDENCE, scale.chained),
        "score_outside_the_chain": _named(_UNCHAINED, scale.unchained),
        "threshold": scale.threshold,
        "prior": scale.prior,
        "true_site_quantiles": scale.quantiles.tolist(),
        "least_signal": weights.least_signal,
        "least_total": weights.least_total,
        "signal": json.loads(site_document.to_json(weights.signal)),
        "context": json.loads(site_document.to_json(weights.context)),
    }


def read_fields(document: dict[str, Any], file: str) -> dict[str, Any]:
    """The checked fields of an `ExonWeights`."""
    with damage_reported("model", file):
        if not isinstance(document["name"], str) or not isinstance(document["provenance"], dict):
            raise ValueError("'name' must be text and 'provenance' an object")
        name = document["name"].encode(errors="replace").decode()
        sites = {site: _read_site(document[site], site, file) for site in CORES}
        kinds = [document["exons"][kind.name] for kind in KINDS]
        chain = ChainWeights(
            sites["donor"],
            sites["acceptor"],
            _read_codons(document["codons"]),
            _read_introns(document["introns"]),
            np.array([_by_name(kind, "evidence", EXON_EVIDENCE) for kind in kinds]),
            np.array([_by_name(kind, "length", LENGTH_KNOTS) for kind in kinds]),
        )
        scales = {site: _read_scale(document[site], name, site) for site in CORES}
        return {"name": name, "chain": chain, "scales": scales, "provenance": document["provenance"]}


def _by_name(entry: dict[str, Any], key: str, names: Any, *inner: int, low: float = -_MOST_BITS) -> Floats:
    if unknown := set(entry[key]) - set(map(str, names)):
        raise ValueError(f"{key!r} has the unknown entry {min(unknown)[:60]!r}")
    return checked_numbers([entry[key][str(name)] for name in names], key, (len(names), *inner), low, _MOST_BITS)


def _number(entry: dict[str, Any], key: str, low: float = -_MOST_BITS, high: float = _MOST_BITS) -> float:
    return float(checked_numbers(entry[key], key, (), low, high))


def _read_site(entry: dict[str, Any], site: str, file: str) -> SiteWeights:
    signal, context = (Model(**site_document.read_fields(entry[part], file)) for part in ("signal", "context"))
    if signal.window != STANDARD_WINDOWS[site] or context.window != wide_window(signal.window):
        raise ValueError(f"the {site}'s windows are not those of an exon model")
    in_signal = set(signal.terms)
    for term in (*signal.terms, *context.terms):
        is_too_wide = isinstance(term, Bases) and len(term.positions) > 2 and term not in in_signal
        if isinstance(term, OpenFrames) or is_too_wide or (site == "acceptor" and len(getattr(term, "bases", "")) > 2):
            raise ValueError(f"an exon model can't have the term {str(term)!r}")
    return SiteWeights(signal, context, _number(entry, "least_signal"), _number(entry, "least_total"))


def _read_scale(entry: dict[str, Any], name: str, site: str) -> SiteScale:
    quantiles = checked_numbers(entry["true_site_quantiles"], "true_site_quantiles", (N_QUANTILES,))
    if (np.diff(quantiles) < 0).any():
        raise ValueError("'true_site_quantiles' must rise")
    return SiteScale(
        name,
        site,
        _by_name(entry, "score", SITE_EVIDENCE),
        _by_name(entry, "score_outside_the_chain", _UNCHAINED),
        _number(entry, "threshold"),
        _number(entry, "prior", 1e-12, 1 - 1e-12),
        quantiles,
    )


def _read_codons(entry: dict[str, Any]) -> Codons:
    n_classes = len(entry["pairs"])
    if not 1 <= n_classes <= _MOST_CLASSES:
        raise ValueError(f"'pairs' must have 1 to {_MOST_CLASSES} tables")
    return Codons(
        checked_numbers(entry["gc_edges"], "gc_edges", (n_classes - 1,), 0, 1),
        np.array([_by_name({"pairs": table}, "pairs", _CODONS, 64).ravel() for table in entry["pairs"]]),
        _by_name(entry, "start_context", START_CONTEXT, 4),
    )


def _read_introns(entry: dict[str, Any]) -> IntronLengths:
    n_parts = len(entry["means"])
    if not 1 <= n_parts <= _MOST_EXPONENTIALS:
        raise ValueError(f"'means' must have 1 to {_MOST_EXPONENTIALS} numbers")
    return IntronLengths(
        checked_numbers(entry["short"], "short", (SHORT_INTRON,), 0, 1),
        checked_numbers(entry["means"], "means", (n_parts,), 1, 1e6),
        _by_name(entry, "tails", GAPS[:N_INTRON_GAPS], n_parts, low=0),
    )
