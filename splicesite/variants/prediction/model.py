"""The variant model's numbers and its JSON file. docs/predictions.md says what each one means."""

import json
import os
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.formats.files.documents import readable_json
from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.mechanisms.branch_point import BASES_BEFORE_BRANCH, BRANCH_PLACES, BranchPoints
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.mechanisms.exonic_motif import WORD
from splicesite.variants.prediction.outcomes import OUTCOME_TERMS

FORMAT, VERSION = "splicesite-variant-model", 1
SHIPPED_PATH = os.path.join(os.path.dirname(__file__), "variant-model.json")
CONSTANT = "constant"
# A variant further than this from every exon is deep in its intron.
NEAR_EXON = 50
WORDS = ["".join(bases) for bases in product(BASES, repeat=WORD)]


@dataclass(frozen=True, eq=False)
class VariantModel:
    """The fields are those of the file. Coefficients are in bits: log2 of the odds."""

    provenance: dict[str, Any]
    # The least probability of an uncertain call and of a likely one.
    cutoffs: dict[str, float]
    # For variants near exons and deep in introns: each call's likelihood ratio, and the ends of its interval.
    likelihood_ratios: dict[str, dict[str, list[float]]]
    # The same on the clinical test set, measured once everything else was fixed.
    test_likelihood_ratios: dict[str, dict[str, list[float]]]
    parts: dict[str, dict[str, float]]
    # Each term's mean in training, against which it is explained.
    typical: dict[str, dict[str, float]]
    outcomes: dict[str, float]
    # Terms such as "T-2 A+0", counted from the branch point; and "at -25", counted from the acceptor.
    branch_point: dict[str, float]
    exonic_words: dict[str, float]

    def chances(self, part: str, evidence: Evidence) -> Floats:
        weights = self.parts[part]
        bits = np.full(len(evidence.pair), weights[CONSTANT])
        for name, (_, values) in evidence.terms.items():
            bits += weights[name] * values
        return 1 / (1 + np.exp2(-np.maximum(bits, -200)))

    def calls(self, probabilities: Floats) -> Ints:
        """Indexes into CALLS."""
        return np.searchsorted([self.cutoffs["uncertain"], self.cutoffs["likely"]], probabilities, "right")

    @cached_property
    def outcome_weights(self) -> Floats:
        return np.array([self.outcomes[name] for name in OUTCOME_TERMS])

    @cached_property
    def word_bits(self) -> Floats:
        return np.array([self.exonic_words[word] for word in WORDS])

    @cached_property
    def branch_points(self) -> BranchPoints:
        return fold_branch_terms(self.branch_point)

    def to_json(self) -> str:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return readable_json({"format": FORMAT, "format_version": VERSION, **fields})


def fold_branch_terms(terms: dict[str, float]) -> BranchPoints:
    words = np.full([4] * 8, terms[CONSTANT])
    for term, bits in terms.items():
        if term[0] in BASES:
            levels = {int(base[1:]) + BASES_BEFORE_BRANCH: BASES.index(base[0]) for base in term.split()}
            words[tuple(levels.get(axis, slice(None)) for axis in range(8))] += bits
    places = np.array([terms[f"at {place}"] for place in BRANCH_PLACES])
    return BranchPoints(words.ravel(), places, float(np.log2(np.exp2(words).mean())))


def any_of(chances: dict[str, Floats], evidence: dict[str, Evidence], n_pairs: int) -> Floats:
    """For each pair, the probability that at least one of its chances comes about: 1 − Π(1 − p)."""
    log_none = np.zeros(n_pairs)
    for part, probabilities in chances.items():
        log_none += np.bincount(evidence[part].pair, np.log1p(-np.minimum(probabilities, 1 - 1e-12)), n_pairs)
    return 0.0 - np.expm1(log_none)


@cache
def shipped_variant_model() -> VariantModel:
    with open(SHIPPED_PATH, encoding="utf-8") as stream:
        document = json.load(stream)
    return VariantModel(**{name: document[name] for name in VariantModel.__dataclass_fields__})
