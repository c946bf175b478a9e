"""From a query to what the page shows, and to its downloads."""

from typing import Any

from splicesite.report.variant.page import page_values, variant_page
from splicesite.variants.alleles.named import NamedVariant
from splicesite.variants.explanation.describer import Describer
from splicesite.web.query import Query, place_lines, query_of, read_query
from splicesite.web.sequences import Scored, as_tsv, explain_candidate, score_candidate, window_model

_MOST_FIGURES = 2


def answer(text: str, describer: Describer | None) -> dict[str, Any]:
    """The values of page.html.jinja that depend on the query."""
    query = read_query(text)
    scored, listed = _scored(query), _listed(query, describer)
    is_single = len(query.candidates) + (len(listed) or len(query.lines)) == 1
    values: dict[str, Any] = {"understood": _understood(query, listed), "scored": scored, "unread": query.lines[:1]}
    if is_single and scored and scored[0].status == "ok" and (model := window_model(query.candidates[0])):
        values["explained"] = explain_candidate(query.candidates[0], model)
    if describer is None or not listed:
        return values
    values["unread"] = []
    if is_single:
        variant = describer.describe(listed[0].placed, _MOST_FIGURES)
        return values | page_values([variant], describer.setting(), _MOST_FIGURES)
    rows = [
        (query_of(listed[number], row.transcript, row.hgvs_c), row) for number, row in describer.predictions(listed)
    ]
    return values | {"predictions": rows}


def download(name: str, text: str, describer: Describer | None) -> bytes | None:
    """None if the query has nothing of that kind."""
    query = read_query(text)
    if name == "sequences.tsv":
        return as_tsv(_scored(query)) if query.candidates else None
    listed = _listed(query, describer)
    if describer is None or not listed:
        return None
    if name == "variants.tsv":
        return describer.summary(listed)
    return (
        variant_page([describer.describe(listed[0].placed, _MOST_FIGURES)], describer.setting())
        if len(listed) == 1
        else None
    )


def _scored(query: Query) -> list[Scored]:
    return [row for number, candidate in enumerate(query.candidates, 1) for row in score_candidate(candidate, number)]


def _listed(query: Query, describer: Describer | None) -> list[NamedVariant]:
    return place_lines(query.lines, describer.reference) if describer and query.lines else []


def _understood(query: Query, listed: list[NamedVariant]) -> str:
    def count(number: int, one: str, several: str) -> list[str]:
        return [f"{number:,} {one if number == 1 else several}"] if number else []

    models = [window_model(candidate) for candidate in query.candidates]
    sites = [model.site for model in models if model]
    n_searched = sum(
        not model and not candidate.alt and len(candidate.bases) >= 9
        for model, candidate in zip(models, query.candidates, strict=True)
    )
    n_placed = sum(row.placed.status == "ok" for row in listed)
    n_headers = len(query.lines) - len({row.line for row in listed}) if listed else 0
    n_unread = (len(listed) or len(query.lines)) - n_placed + len(models) - len(sites) - n_searched
    parts = [
        *count(n_placed, "variant", "variants"),
        *count(sites.count("donor"), "donor", "donors"),
        *count(sites.count("acceptor"), "acceptor", "acceptors"),
        *count(n_searched, "sequence to search for sites", "sequences to search for sites"),
        *count(n_headers, "line of heading", "lines of heading"),
    ]
    sentences = [f"Read as {', '.join(parts)}."] if parts else []
    return " ".join(sentences + count(n_unread, "line could not be used.", "lines could not be used."))
