"""Scoring the sequences of a query, which needs no genome."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from splicesite.exon_model.loading import as_site_model
from splicesite.formats.columns import safe_cell
from splicesite.report.explanation_figure import draw_window
from splicesite.report.variant.page import embedded
from splicesite.site_model.model import Model
from splicesite.web.query import Candidate

# The lengths that are taken for one site's window, with its core and without.
_MODELS = {9: "donor", 7: "donor", 23: "acceptor", 21: "acceptor", 250: "donor-wide", 260: "acceptor-wide"}
_MOST_TERMS = 8
_load = cache(as_site_model)


class Scored(NamedTuple):
    """A row of the table. `score` to `call` are those of `alt`, if there is one."""

    id: str
    sequence: str
    alt: str | None = None
    model: str | None = None
    score: float | None = None
    change: float | None = None
    percentile: float | None = None
    call: bool | None = None
    status: str = "ok"

    @property
    def query(self) -> str:
        return Candidate("", self.sequence, self.alt).query


def _letters(text: str) -> str:
    return re.sub(r"[|/^]", "", text).upper().replace("U", "T")


def window_model(candidate: Candidate) -> Model | None:
    """None for a longer stretch, which is searched. A wide model's window must have its core in place."""
    letters = _letters(candidate.bases)
    if len(letters) not in _MODELS:
        return None
    model = _load(_MODELS[len(letters)])
    return model if len(letters) < 100 or letters[model.window.core_start :].startswith(model.window.core) else None


def score_candidate(candidate: Candidate, number: int) -> list[Scored]:
    row, model = Scored(candidate.label or str(number), candidate.bases, candidate.alt), window_model(candidate)
    if model is None:
        if candidate.alt or len(_letters(candidate.bases)) < 9:
            return [row._replace(status="wrong_length")]
        return list(_search(row)) or [row._replace(status="no_site")]
    table = model.score_table([candidate.bases, candidate.alt or candidate.bases])
    if faults := [status for status in table["status"] if status != "ok"]:
        return [row._replace(model=model.name, status=faults[0])]
    before, after = table["score"].tolist()
    change = after - before if candidate.alt else None
    return [Scored(*row[:3], model.name, after, change, float(table["percentile"][1]), bool(table["call"][1]))]


def _search(row: Scored) -> Iterator[Scored]:
    """The sites that are called on the strand as given, named by the G of their core, from 1."""
    letters = _letters(row.sequence)
    for model in map(_load, ("donor", "acceptor")):
        window = model.window
        pattern = f"(?=([ACGT]{{{window.core_start}}}{window.core}[ACGT]{{{window.length - window.core_start - 2}}}))"
        found = list(re.finditer(pattern, letters))
        scores = model.score([match[1] for match in found]).tolist() if found else []
        for match, score in zip(found, scores, strict=True):
            if score >= model.threshold:
                name = f"{row.id}:{match.start() + window.junction + (model.site == 'donor')}"
                yield Scored(name, match[1], None, model.name, score, None, float(model.percentile(score)), True)


def explain_candidate(candidate: Candidate, model: Model) -> dict[str, Any]:
    found = model.explain(candidate.bases, candidate.alt)
    terms, rest = found.contributions[:_MOST_TERMS], found.contributions[_MOST_TERMS:]
    if rest:
        terms.append((f"{len(rest)} other terms", sum(bits for _, bits in rest)))
    return {"terms": terms, "total": found.total, "image": embedded(lambda: draw_window(found)), "model": model}


def as_tsv(rows: list[Scored]) -> bytes:
    def cell(value: object) -> str:
        if isinstance(value, str):
            return safe_cell(value)
        return "NA" if value is None else f"{value:.4f}" if isinstance(value, float) else str(value).lower()

    return "".join("\t".join(map(cell, row)) + "\n" for row in (Scored._fields, *rows)).encode(errors="replace")
