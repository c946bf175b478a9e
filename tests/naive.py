"""Slow, plain versions of what the package computes, written on strings."""

from splicesite.exon_model.strand import PADDING
from splicesite.features.terms import Bases, Motif
from tests.helpers import reverse_complement


def term_value(term, text, window):
    def index(position):
        return window.junction + (position if position < 0 else position - 1)

    if isinstance(term, Bases):
        return all(text[index(p)] == base for p, base in zip(term.positions, term.bases, strict=True))
    starts = range(index(term.first), index(term.last) + 1)
    if isinstance(term, Motif):
        return sum(text.startswith(term.motif, start) for start in starts)
    return 3 - len({start % 3 for start in starts if text[start : start + 3] in ("TAA", "TAG", "TGA")}) == term.count


def window_at(text, core, strand, window):
    """The window whose core's leftmost base is text[core]."""
    if strand == "-":
        text, core = reverse_complement(text), len(text) - core - 2
    start = core - window.core_start
    return text[start : start + window.length] if start >= 0 else ""


def common_length(first, second):
    return next(k for k, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)


def effects(ref, alt, model, strand, genes, min_drop, min_gain):
    """Rows of (position, inserted, gene, annotated, effect, ref_score, alt_score) for two whole haplotypes.

    `genes` is None, or a list of (name, start, end, cores) on this strand.
    """
    window, growth = model.window, len(alt) - len(ref)
    prefix = common_length(ref, alt)
    suffix = common_length(ref[::-1], alt[::-1])
    start = min(prefix, min(len(ref), len(alt)) - suffix)
    usual = window.core if strand == "+" else reverse_complement(window.core)
    left = window.core_start if strand == "+" else window.length - 2 - window.core_start
    tip, floor = int((model.site == "donor") != (strand == "+")), model.quantiles[49]

    def score(text, core):
        return model.score([window_at(text, core, strand, window)])[0]

    def changed(text):
        return [c for c in range(len(text)) if c - left + window.length > prefix and c - left < len(text) - suffix]

    def twins(core, text, other):
        is_replaced = start - 2 < core < len(text) - suffix
        shifted = core + len(other) - len(text)
        from_left = core <= prefix or (is_replaced and core + 2 <= len(other) - suffix)
        from_right = core + 2 >= len(text) - suffix or (is_replaced and shifted >= start)
        return [core] * from_left + [shifted] * from_right

    def best(text, cores, wanted):
        return max((score(text, c) for c in [c for c in cores if text[c : c + 2] in wanted] or cores), default=None)

    def verdict(before, after):
        if before is not None and after - before <= -min_drop:
            return "weakened"
        return "gain" if after >= model.threshold and (before is None or after - before >= min_gain) else "none"

    rows = []
    for name, first, end, cores in [(None, 0, len(ref), None)] if genes is None else genes:

        def is_known(core, cores=cores):
            return ref[core : core + 2] == usual and score(ref, core) >= floor if cores is None else core in cores

        for core in filter(is_known, changed(ref)):
            wanted, others = (usual, ref[core : core + 2]), twins(core, ref, alt)
            before, after = score(ref, core), best(alt, others, wanted)
            effect = verdict(before, after) if any(alt[c : c + 2] in wanted for c in others) else "loss"
            effect = "none" if effect == "gain" and growth > 0 else effect
            rows.append((core + tip + 1, 0, name, genes is not None, effect, before, after))
        new = []
        for core in changed(alt):
            if alt[core : core + 2] != usual or score(alt, core) < floor or any(map(is_known, twins(core, alt, ref))):
                continue
            before, after = best(ref, twins(core, alt, ref), (usual,)), score(alt, core)
            inserted = (
                0 if core + tip >= len(alt) - suffix else max(core + tip + 1 - (min(len(ref), len(alt)) - suffix), 0)
            )
            position = core + tip + 1 - (growth if core + tip >= len(alt) - suffix else inserted)
            if first < position <= end and (before is None or after > before + 1e-9):
                new.append((position, inserted, name, False, verdict(before, after), before, after))
        rows += sorted(new, key=lambda row: (row[4] != "gain", -row[6], row[:2]))[:1]
    return rows


def padded(text):
    """As an indexed strand holds it."""
    return "N" * PADDING + text + "N" * PADDING


def composition(text, place, reach):
    """The smoothed share of G and C around a place, and its CpGs over those expected. A CpG lies at its G."""
    first, end = max(place - reach, 0), place + reach
    around = text[first:end]
    known = len(around) - around.count("N") + 1
    share = (around.count("G") + around.count("C") + 0.5) / known
    return share, text[max(first - 1, 0) : end].count("CG") / (known * (share / 2) ** 2 + 4)
