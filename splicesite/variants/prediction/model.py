"""The variant model's numbers and its JSON file. The manual says what each one means."""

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
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.mechanisms.tables import (
    BASES_BEFORE_BRANCH,
    BRANCH_PLACES,
    SITE_TERMS,
    WORD,
    ZONE_WORD,
    ZONES,
    BranchPoints,
    ExonStrength,
    Tables,
)
from splicesite.variants.prediction.outcomes.ranking import OUTCOME_TERMS
from splicesite.variants.prediction.verdicts import REGIONS, Band

FORMAT, FORMAT_VERSION = "splicesite-variant-model", 3
SHIPPED_PATH = os.path.join(os.path.dirname(__file__), "variant-model.json")
CONSTANT = "constant"
WORDS, ZONE_WORDS = (["".join(bases) for bases in product(BASES, repeat=length)] for length in (WORD, ZONE_WORD))


@dataclass(frozen=True, eq=False)
class VariantModel:
    """The fields are those of the file. Coefficients are in bits: log2 of the odds."""

    provenance: dict[str, Any]
    # Near exons and deep in introns: the fields of the `Band`s.
    bands: dict[str, list[list[Any]]]
    # For the "training" and the "test" variants, near exons and deep in introns: the measured likelihood ratio of each
    # strength and of the core, with the ends of its interval. They are only reported, and move nothing.
    measured_ratios: dict[str, dict[str, dict[str, list[float]]]]
    submodels: dict[str, dict[str, float]]
    # What each region adds to the bits of every event of a variant that lies in it.
    regions: dict[str, float]
    # Each term's mean in training, against which it is explained.
    typical: dict[str, dict[str, float]]
    # In natural log odds.
    outcomes: dict[str, float]
    # Terms such as "T-2 A+0", counted from the branch point; and "at -25", counted from the acceptor.
    branch_point: dict[str, float]
    # The weights of the "sites", and for each zone the words that have any.
    exon_strength: dict[str, dict[str, float]]
    exonic_words: dict[str, float]

    def chances(self, evidence: Evidence, regions: Ints) -> Floats:
        """Of each event. `regions` has each pair's."""
        weights = self.submodels[evidence.submodel.name]
        bits = weights[CONSTANT] + np.array([self.regions[region] for region in REGIONS])[regions[evidence.pair]]
        for term, values in evidence.terms.items():
            bits += weights[term.name] * values
        return 1 / (1 + np.exp2(-np.maximum(bits, -200)))

    @cached_property
    def evidence_bands(self) -> dict[str, list[Band]]:
        return {among: [Band(*band) for band in bands] for among, bands in self.bands.items()}

    @cached_property
    def outcome_weights(self) -> Floats:
        return np.array([self.outcomes[name] for name in OUTCOME_TERMS])

    @cached_property
    def tables(self) -> Tables:
        sites = np.array([self.exon_strength["sites"][name] for name in SITE_TERMS])
        zones = np.array([[self.exon_strength[zone].get(word, 0.0) for word in ZONE_WORDS] for zone in ZONES])
        words = np.array([self.exonic_words[word] for word in WORDS])
        return Tables(fold_branch_terms(self.branch_point), words, ExonStrength(sites, zones))

    def to_json(self) -> str:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return readable_json({"format": FORMAT, "format_version": FORMAT_VERSION, **fields})


def fold_branch_terms(terms: dict[str, float]) -> BranchPoints:
    words = np.full([4] * 8, terms[CONSTANT])
    for term, bits in terms.items():
        if term[0] in BASES:
            levels = {int(base[1:]) + BASES_BEFORE_BRANCH: BASES.index(base[0]) for base in term.split()}
            words[tuple(levels.get(axis, slice(None)) for axis in range(8))] += bits
    places = np.array([terms[f"at {place}"] for place in BRANCH_PLACES])
    return BranchPoints(words.ravel(), places, float(np.log2(np.exp2(words).mean())))


@cache
def shipped_variant_model() -> VariantModel:
    with open(SHIPPED_PATH, encoding="utf-8") as stream:
        document = json.load(stream)
    return VariantModel(**{name: document[name] for name in VariantModel.__dataclass_fields__})
