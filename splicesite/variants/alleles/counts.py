"""What a run's checks need to know of a judged batch. It is small, so that a worker can send it back."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from splicesite.formats.vcf.records import Records
from splicesite.variants.alleles.statuses import HARMLESS, STATUS, STATUSES
from splicesite.variants.site_effects.rows import EFFECTS, GAIN, LOSS, WEAKENED, SiteEffects


class BatchCounts(NamedTuple):
    n_records: int
    # The alleles in all, and with each status and each effect.
    counts: Counter[str]
    n_imprecise: int
    n_mismatches: int
    # Each is "" if there is none.
    first_mismatch: str
    first_unjudged: str


def take_tally(judged: SiteEffects) -> BatchCounts:
    variants, alleles, status = judged.variants, judged.alleles, judged.alleles.status
    counts = Counter(dict(zip(STATUSES, np.bincount(status).tolist(), strict=False)))
    counts["alleles"] = len(status)
    for effect in (LOSS, WEAKENED, GAIN):
        counts[EFFECTS[effect]] = len(np.unique(judged.rows["allele"][judged.rows["effect"] == effect]))
    differs = np.isin(status, [STATUS["ref_mismatch"], STATUS["outside_contig"]])
    differs[list(variants.preset)] = False  # a list's rows have had their own warnings
    mismatches = np.flatnonzero(differs)
    unjudged = np.flatnonzero(~np.isin(status, [STATUS[name] for name in HARMLESS]))[:1]
    return BatchCounts(
        variants.n_records,
        +counts,
        int((alleles.is_imprecise & alleles.is_sound).sum()),
        len(mismatches),
        "".join(_place(variants, allele) for allele in mismatches[:1]),
        "".join(f"the allele at {_place(variants, own)} has no score: {STATUSES[status[own]]}" for own in unjudged),
    )


def _place(variants: Records, allele: int) -> str:
    return f"{variants.contigs[variants.contig[allele]][:60]}:{variants.pos[allele]}"
