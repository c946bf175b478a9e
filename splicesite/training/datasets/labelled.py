"""A user's labelled sites: a table of sequence and label, or FASTA labelled as MEMset is."""

import hashlib
import logging
from collections import Counter

import numpy as np

from splicesite.features.candidates import STATUSES, WRONG_LENGTH, explain_status, read_candidates
from splicesite.features.window import Window
from splicesite.formats.files.text import Source
from splicesite.formats.tables.sequence_layout import FALSE_LABELS, TRUE_LABELS, TableOptions, plain_label
from splicesite.formats.tables.sequences import read_records
from splicesite.support.errors import InputError, quote
from splicesite.training.datasets.sites import Sites

log = logging.getLogger(__name__)

_MEANING = dict.fromkeys(TRUE_LABELS, 1) | dict.fromkeys(FALSE_LABELS, 0)
_REASONS = (*STATUSES, "unknown_label", "other_core")


def read_sites(source: Source, window: Window, options: TableOptions, strict: bool, any_core: bool = False) -> Sites:
    """Rows that can't be used are counted and left out or, if `strict`, are an error."""
    meanings = _MEANING | {"3" if window.site == "donor" else "5": -1}
    windows, labels = [], []
    dropped: Counter[str] = Counter()
    first_fault: tuple[str, int] | None = None
    for records in read_records(source, options, labelled=True):
        found = read_candidates(records.sequences, window)
        texts = records.ids if records.labels is None else records.labels
        assert texts is not None
        keys = texts.view(np.uint8) if texts.itemsize == 1 else texts  # numbers sort far faster than text
        _, example, which = np.unique(keys, return_index=True, return_inverse=True)
        meaning = np.array([meanings.get(plain_label(text.decode()), -1) for text in texts[example].tolist()])[which]
        status = np.where((found.status == 0) & (meaning < 0), _REASONS.index("unknown_label"), found.status)
        if not any_core:
            status[(status == 0) & ~window.has_core(found.windows)] = _REASONS.index("other_core")
        bad = np.flatnonzero(status)
        dropped.update(_REASONS[code] for code in status[bad].tolist())
        if len(bad) and first_fault is None:
            row = bad[0]
            first_fault = _describe(status[row], found.texts[row], texts[row], window), int(records.lines[row])
            if strict:
                raise InputError(first_fault[0], source.name, first_fault[1])
        windows.append(found.windows[status == 0])
        labels.append(meaning[status == 0] == 1)
    if not sum(map(len, labels)):
        cause, line = first_fault or ("there are no sequences", None)
        raise InputError(f"no row is a labelled site; {cause}", source.name, line)
    if first_fault:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
        left_out = f"rows left out: {dropped.total():,} ({reasons}); the first is on line {first_fault[1]}"
        log.warning("%s: %s, %s.", source.name, left_out, first_fault[0])
    return Sites(np.concatenate(windows), np.concatenate(labels))


def _describe(status: int, sequence: bytes, label: bytes, window: Window) -> str:
    if _REASONS[status] == "unknown_label":
        return f"the label {quote(label)} is not 1/0, true/false, yes/no or MEMset's for a {window.site} model"
    if _REASONS[status] == "other_core":
        return f"{quote(sequence)} has no {window.core} after base {window.core_start}"
    hint = " (see --site and --window)" if status == WRONG_LENGTH else ""
    return f"{quote(sequence)}: {explain_status(status, sequence.decode(errors='replace'), window)}{hint}"


def checksum(*parts: Sites) -> str:
    """SHA-256 of the sites as they were read, so that it doesn't depend on how a file was saved."""
    digest = hashlib.sha256()
    for sites in parts:
        digest.update(np.ascontiguousarray(sites.windows).data)
        digest.update(sites.is_true.tobytes())
    return digest.hexdigest()
