"""Scoring a stream of candidates into the table that `score` writes."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from splicesite.features.alphabet import unpack
from splicesite.features.candidates import OK, STATUSES, WRONG_LENGTH, Candidates, explain_status, read_candidates
from splicesite.features.strand import Windows
from splicesite.features.wide import wide_window
from splicesite.features.window import STANDARD_WINDOWS, Window
from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, safe_cells
from splicesite.formats.files.output import Table, Write
from splicesite.formats.spans import Spans
from splicesite.formats.tables.sequences import Records
from splicesite.site_model.linear import LinearModel, score_rows
from splicesite.support.arrays import Codes, Floats, Ints, Texts
from splicesite.support.errors import InputError, quote

log = logging.getLogger(__name__)

_LONGEST_REMEMBERED, _WORTH_REMEMBERING = 9, 1000
_ENOUGH_TO_JUDGE_CORES = 5
HEADER = b"id\tsequence\tscore\tprobability\tpercentile\tcall\tstatus\n"
TABLE = Table("scores", numbers=("score", "probability", "percentile"))


def describe_fault(found: Candidates, row: int, window: Window) -> str:
    text = found.texts[row].decode(errors="replace")
    reason = f"{quote(text)}: {explain_status(found.status[row], text, window)}"
    for site, standard in STANDARD_WINDOWS.items():
        for name, other in ((site, standard), (f"{site}-wide", wide_window(standard))):
            if found.status[row] == WRONG_LENGTH and len(text) in (other.length, other.length - 2):
                return f"{reason}; that length fits --model {name}"
    return reason


@dataclass
class ScoreWriter:
    """Writes one row for each record. `name` is their file's, or None for arguments."""

    model: LinearModel
    write: Write
    prior: float | None = None
    strict: bool = False
    n_rows: int = field(default=0, init=False)
    # For each window seen, its place in `_texts`. Place 0 means not seen.
    _places: Ints = field(default_factory=lambda: np.empty(0, np.int32), init=False)
    _texts: Texts = field(default_factory=lambda: np.array([b""]), init=False)

    def add(self, name: str | None, batches: Iterable[Records]) -> None:
        counts, n_odd_cores = np.zeros(len(STATUSES), np.int64), 0
        first_fault: tuple[str, int] | None = None
        window = self.model.window
        for records in batches:
            found = read_candidates(records.sequences, window)
            counts += np.bincount(found.status, minlength=len(STATUSES))
            n_odd_cores += int(np.count_nonzero(~window.has_core(found.windows) & (found.status == OK)))
            if first_fault is None and found.status.any():
                row = int(np.argmax(found.status > 0))
                first_fault = describe_fault(found, row, window), int(records.lines[row])
                if self.strict:
                    raise InputError(first_fault[0], name, first_fault[1])
            self._write(records, found)
        if not counts[OK]:
            cause, line = first_fault or ("there are no sequences", None)
            raise InputError(f"nothing could be scored; {cause}", name, line)
        place = f"{name}: " if name else ""
        if first_fault:
            reasons = ", ".join(f"{n:,} {status}" for status, n in zip(STATUSES[1:], counts[1:], strict=True) if n)
            share = f"{counts[1:].sum():,} of {counts.sum():,} rows"
            first = f"; the first is on line {first_fault[1]}" if name else ""
            log.warning("%s%s have no score (%s)%s.", place, share, reasons, first)
        if counts[OK] >= _ENOUGH_TO_JUDGE_CORES and n_odd_cores > counts[OK] / 2:
            missing = f"{window.core} after base {window.core_start}"
            log.warning("%smost windows have no %s. Check their strand and alignment.", place, missing)

    def _write(self, records: Records, found: Candidates) -> None:
        n_rows = len(found.status)
        numbers = np.arange(self.n_rows + 1, self.n_rows + n_rows + 1)
        cells: list[Cell] = [integer(numbers) if records.ids is None else safe_cells(records.ids)]
        if found.status.any():
            cells += [safe_cells(found.texts), *self._results(self.model._score_candidates(found), found.status)]
        elif self.model.window.length <= _LONGEST_REMEMBERED and n_rows > _WORTH_REMEMBERING:
            cells += [[found.texts], [self._remembered(found.windows)]]
        else:
            cells += [[found.texts], *self._results(score_rows(self.model, found.windows), found.status)]
        self.write((b"" if self.n_rows else HEADER) + join_rows(cells, n_rows))
        self.n_rows += n_rows

    def _results(self, scores: Floats, status: Ints) -> list[Cell]:
        model = self.model
        calls = np.where(status == OK, scores >= model.threshold, 2)
        return [
            decimal(scores, 4),
            decimal(model.probability(scores, prior=self.prior), 6),
            decimal(model.percentile(scores), 1),
            choice(["false", "true", "NA"], calls),
            choice(STATUSES, status),
        ]

    def _remembered(self, windows: Codes) -> Texts:
        """Short windows recur, so each one's results are formatted once."""
        length = windows.shape[1]
        if not len(self._places):
            self._places = np.zeros(4**length, np.int32)
        keys = Windows.of_rows(windows).cells([(0, length - 1)]).astype(np.intp) * 4 + windows[:, -1]
        places = self._places.take(keys)
        if not places.all():
            new = np.unique(keys[places == 0])
            results = self._results(score_rows(self.model, unpack(new, length)), np.zeros(len(new), np.uint8))
            self._places[new] = len(self._texts) + np.arange(len(new))
            self._texts = np.concatenate([self._texts, Spans.of_lines(join_rows(results, len(new))).padded()])
            places = self._places.take(keys)
        return self._texts.take(places)
