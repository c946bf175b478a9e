"""The words of a prediction. Arrays hold a word as its place in its list.

docs/reference/variant-predictions.md gives the meanings.
"""

CALLS = ("unlikely", "uncertain", "likely")
MECHANISMS = (
    "none",
    "donor_loss",
    "acceptor_loss",
    "donor_gain",
    "acceptor_gain",
    "branch_point",
    "exonic_motif",
    "pseudoexon",
)
OUTCOMES = ("normal", "exon_skipped", "cryptic_donor", "cryptic_acceptor", "pseudoexon", "intron_retained")
FRAMES = ("in_frame", "frameshift", "stop_gained")
REGIONS = ("core", "donor", "acceptor", "exon", "intron", "deep")
CORE, DONOR, ACCEPTOR, EXON, INTRON, DEEP = range(len(REGIONS))
# Every output names this. It rises whenever a probability or a strength can change.
MODEL_VERSION = "2"
