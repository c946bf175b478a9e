"""The altered products of a pair that are worth telling, and what the summary says of them."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from splicesite.variants.prediction.context.pairing import Pairs
from splicesite.variants.prediction.mrna import Mrna, Spliced
from splicesite.variants.prediction.outcomes.outcome import Outcome
from splicesite.variants.prediction.outcomes.ranking import LEAST_SHARE, RankedOutcomes
from splicesite.variants.prediction.product import Product, product_of
from splicesite.variants.prediction.splicing import Splicer

_LEAST_LISTED_SHARE = 0.05
_MOST_LISTED = 4


class AlteredProduct(NamedTuple):
    """`share` is its probability given that splicing is altered."""

    outcome: Outcome
    share: float
    product: Product


def altered_products(
    pairs: Pairs, outcomes: RankedOutcomes, mrna_of: Callable[[int], Mrna], only_listed: bool = False
) -> dict[int, list[AlteredProduct]]:
    """By pair, the likeliest first."""
    least, most = (_LEAST_LISTED_SHARE, _MOST_LISTED) if only_listed else (LEAST_SHARE, None)
    context, products = pairs.context, {}
    for pair, ranked in outcomes.by_pair().items():
        mrna = mrna_of(int(pairs.transcript[pair]))
        splicer = Splicer(mrna, context, pair)
        ways: dict[bytes, tuple[Outcome, Spliced]] = {}
        shares: dict[bytes, float] = defaultdict(float)
        for outcome, share in ranked:
            spliced = splicer(outcome)
            ways.setdefault(spliced.bases, (outcome, spliced))  # the likeliest way stands for them all
            shares[spliced.bases] += share
        products[pair] = [
            AlteredProduct(ways[bases][0], share, product_of(mrna, ways[bases][1]))
            for rank, (bases, share) in enumerate(sorted(shares.items(), key=lambda way: -way[1])[:most])
            if rank == 0 or share >= least
        ]
    return products


def listed(products: list[AlteredProduct]) -> list[AlteredProduct]:
    return products[:1] + [altered for altered in products[1:_MOST_LISTED] if altered.share >= _LEAST_LISTED_SHARE]


def outcomes_text(products: list[AlteredProduct], probability: float) -> str:
    shown = listed(products)
    return "&".join(
        outcome_text(outcome.kind, product.length_change, product.frame, rounded)
        for (outcome, _, product), rounded in zip(shown, rounded_parts(shown, probability, 2), strict=True)
    )


def outcome_text(kind: str, length_change: int, frame: str | None, probability: float) -> str:
    return f"{kind}/{length_change}/{frame or 'NA'}/{probability:.2f}"


def rounded_parts(products: list[AlteredProduct], probability: float, digits: int) -> list[float]:
    """Each product's probability. If rounding makes their sum pass the whole, those that gained most round down."""
    exact = [altered.share * probability for altered in products]
    parts, step = [round(part, digits) for part in exact], 10.0**-digits
    while sum(parts) > round(probability, digits) + step / 2:
        rank = max(reversed(range(len(parts))), key=lambda rank: parts[rank] - exact[rank])
        parts[rank] = round(parts[rank] - step, digits)
    return parts


def probability_of_decay(products: list[AlteredProduct], probability: float) -> float:
    """NaN if the transcript codes for nothing."""
    if all(altered.product.decay is None for altered in products):
        return np.nan
    return round(probability * sum(altered.share for altered in products if altered.product.decay), 4)
