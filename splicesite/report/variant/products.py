"""Each outcome in sentences: what is spliced, what speaks for it, and what becomes of the mRNA and the protein."""

from typing import NamedTuple

from splicesite.report.variant.wording import count, outcome_label, percent, some_of
from splicesite.variants.explanation.facts import ListedOutcome, Protein


class ToldOutcome(NamedTuple):
    sentences: str
    # The predicted r. and p. names, ready to quote.
    names: list[str]


def tell_outcome(outcome: ListedOutcome) -> ToldOutcome:
    protein = outcome.protein
    names = [] if protein.reach == "nothing" else list(filter(None, [outcome.hgvs_r, protein.hgvs_p]))
    sentences = [_effect(outcome), _decay(protein)]
    if outcome.outcome != "normal":
        share = "the only outcome foreseen" if outcome.share == 1 else percent(outcome.share or 0)
        sentences = [f"{outcome_label(outcome)} ({share}).", *sentences, *_support(outcome)]
    return ToldOutcome(" ".join(filter(None, sentences)), names)


def _support(outcome: ListedOutcome) -> list[str]:
    sentences = []
    if isoforms := outcome.isoforms:
        sentences.append(
            f"This is a known isoform: {some_of(isoforms)} already splice{'s' * (len(isoforms) == 1)} this way."
        )
    if outcome.reads is not None:
        sentences.append(
            f"The junction files have {count(outcome.reads, 'read') if outcome.reads else 'no read'} for it."
        )
    return sentences


def _effect(outcome: ListedOutcome) -> str:
    change, protein = outcome.length_change, outcome.protein
    if outcome.lost_end:
        return f"Without the transcript's {outcome.lost_end}, its mRNA and protein can't be foreseen."
    if protein.reach == "nothing":
        return "The mRNA is unchanged."
    # An outcome may hold two changes: the variant's own, and the new junction.
    subject = "With the variant's own change, the mRNA" if outcome.hgvs_r.startswith("r.[") else "The mRNA"
    mrna = f"{subject} {_gains(change, 'base') if change else 'keeps its length'}"
    stop, consequence = protein.new_stop_codon, protein.consequence
    if protein.reach == "non-coding":
        return f"{mrna}, and no codon changes."
    if protein.reach == "start codon":
        return f"{mrna}, and the start codon is lost."
    if consequence is None:
        return f"{mrna}, and the frame shifts." if outcome.frame == "frameshift" else f"{mrna}."
    if consequence == "no_stop":
        return f"{mrna}, and translation meets no stop codon."
    if consequence == "extension":
        return f"{mrna}, and the usual stop is lost. The protein runs on to a stop at codon {stop}."
    if stop is not None:
        return f"{mrna}{_new_stop(protein)}"
    if (protein.hgvs_p or "").endswith("=)"):
        return f"{mrna}, and the protein is unchanged."
    if protein.residue_change:
        return f"{mrna}. The frame is kept, and the protein {_gains(protein.residue_change, 'amino acid')}."
    return f"{mrna}, and the protein changes in frame."


def _new_stop(protein: Protein) -> str:
    """The end of a sentence. A name of two changes counts each along the usual protein, so no codon is given."""
    stop = (
        "a new stop follows" if str(protein.hgvs_p).startswith("p.[") else f"codon {protein.new_stop_codon} is a stop"
    )
    if protein.reach == "stop codon":
        return f". The usual stop is lost, and {stop}."
    # Added bases may hold a stop, and then the frame never gets to shift.
    return f". The frame shifts, and {stop}." if "fs" in str(protein.hgvs_p) else f", and {stop}."


def _gains(change: int, unit: str) -> str:
    return f"{'gains' if change > 0 else 'loses'} {count(abs(change), unit)}"


def _decay(protein: Protein) -> str:
    if protein.decay:
        return "Nonsense-mediated decay is expected."
    return "It should escape nonsense-mediated decay." if protein.consequence == "escapes_decay" else ""
