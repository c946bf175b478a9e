"""Which models a run uses for its rows on sites, and for its predictions."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from splicesite.exon_model.loading import AnyModel, as_model, as_site_model
from splicesite.exon_model.model import ExonModel
from splicesite.features.window import CORES
from splicesite.formats.files.text import StrPath
from splicesite.site_model.model import Model
from splicesite.site_model.shipped import SHIPPED_MODELS
from splicesite.support.errors import UsageError

log = logging.getLogger(__name__)

# An exon model's signals have no threshold of their own. The shipped pair's lie near this share of true sites.
_BELOW_THRESHOLD = 0.2


class Models(NamedTuple):
    sites: list[Model]
    # None if there are to be no predictions.
    exons: ExonModel | None
    is_human: bool

    @property
    def reach(self) -> int:
        """How far from a changed base a site's window can still hold it."""
        return max(model.window.length for model in self.sites) - 1

    def warn_unless_human(self) -> None:
        if self.exons is not None and not self.is_human:
            log.warning(
                "The variant model was fitted to human assays, with the exon model human. With %s, its probabilities "
                "and calls are not calibrated: use them to rank variants.",
                self.exons.name,
            )


def choose_models(given: Sequence[AnyModel | StrPath]) -> Models:
    loaded = [as_model(model) for model in given]
    sites = [model for model in loaded if isinstance(model, Model)]
    exons = [model for model in loaded if isinstance(model, ExonModel)]
    if len({model.site for model in sites}) < len(sites) or len(exons) > 1:
        raise UsageError("give at most one donor model, one acceptor model and one exon model")
    if not exons and all(isinstance(model, str) and model in SHIPPED_MODELS for model in given):
        exons = [model for model in [as_model("human")] if isinstance(model, ExonModel)]
    if not exons:
        return Models(sites, None, False)
    is_human = exons[0].name == "human"
    return Models(sites or [_site_model(exons[0], site, is_human) for site in CORES], exons[0], is_human)


def _site_model(model: ExonModel, site: str, is_human: bool) -> Model:
    if is_human:
        return as_site_model(site)
    signal = model.chain.site(site).signal
    return replace(signal, threshold=float(signal.quantiles[int(_BELOW_THRESHOLD * len(signal.quantiles))]))
