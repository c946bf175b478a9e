"""The submodels of the variant model. Each is a small logistic model of one kind of event."""

from typing import NamedTuple

from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.branch_point import branch_point, new_ag
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.mechanisms.exonic_motif import exonic_motif
from splicesite.variants.prediction.mechanisms.pseudoexon import pseudoexons
from splicesite.variants.prediction.mechanisms.rival_site import rival_site
from splicesite.variants.prediction.mechanisms.site_loss import broken_core, weakened_flank, weakened_site
from splicesite.variants.prediction.mechanisms.tables import Tables


class Submodel(NamedTuple):
    mechanism: str
    # The site of its exon that it puts in doubt, if it is one site.
    site: str | None


SUBMODELS = {
    "broken donor": Submodel("donor_loss", "donor"),
    "broken acceptor": Submodel("acceptor_loss", "acceptor"),
    "weakened donor": Submodel("donor_loss", "donor"),
    "weakened acceptor": Submodel("acceptor_loss", "acceptor"),
    "motifs after the donor": Submodel("donor_loss", "donor"),
    "motifs before the acceptor": Submodel("acceptor_loss", "acceptor"),
    "rival donor": Submodel("donor_gain", "donor"),
    "rival acceptor": Submodel("acceptor_gain", "acceptor"),
    "branch point": Submodel("branch_point", "acceptor"),
    "new AG": Submodel("acceptor_gain", "acceptor"),
    "exonic motifs": Submodel("exonic_motif", None),
    "pseudoexon": Submodel("pseudoexon", None),
    "latent pseudoexon": Submodel("pseudoexon", None),
}


def gather_evidence(context: VariantContext, tables: Tables) -> dict[str, Evidence]:
    gaining, latent = pseudoexons(context, tables)
    return {
        "broken donor": broken_core(context, "donor"),
        "broken acceptor": broken_core(context, "acceptor"),
        "weakened donor": weakened_site(context, tables, "donor"),
        "weakened acceptor": weakened_site(context, tables, "acceptor"),
        "motifs after the donor": weakened_flank(context, "donor"),
        "motifs before the acceptor": weakened_flank(context, "acceptor"),
        "rival donor": rival_site(context, tables, "donor"),
        "rival acceptor": rival_site(context, tables, "acceptor"),
        "branch point": branch_point(context, tables),
        "new AG": new_ag(context, tables),
        "exonic motifs": exonic_motif(context, tables),
        "pseudoexon": gaining,
        "latent pseudoexon": latent,
    }
