"""The routes, and the rules that every request and response is held to."""

import ipaddress
import logging
import socket
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request
from jinja2 import ChoiceLoader, PackageLoader
from werkzeug.exceptions import HTTPException

from splicesite.report.templating import templates
from splicesite.site_model.model import Model
from splicesite.support.errors import InputError
from splicesite.support.version import __version__
from splicesite.variants.explanation.describer import Describer
from splicesite.web import variants
from splicesite.web.query import KINDS, MOST_CHARACTERS, MOST_ENTRIES, Query, TooLarge, warnings_heard
from splicesite.web.sequences import SequenceScorer

log = logging.getLogger(__name__)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src data:; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_DOWNLOADS = {
    "variants.tsv": "text/tab-separated-values",
    "sequences.tsv": "text/tab-separated-values",
    "variant.html": "text/html",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_own_host(header: str, listening_on: str, public_host: str | None = None) -> bool:
    """Another site can point its name at this machine, and a browser would then let it read the answers."""
    try:
        name = urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return False
    if "@" in header or "/" in header:
        return False
    if is_loopback(name) or name in (listening_on.lower(), public_host):
        return True
    if is_loopback(listening_on):
        return False
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name == socket.gethostname().lower()
    return True


def create_app(
    describer: Describer | None, host: str = "127.0.0.1", public_url: str = "", site_models: Sequence[Model] = ()
) -> Flask:
    """`public_url` is the page's address at a proxy. Every link in a template starts with its path, as `root`."""
    public = urlsplit(public_url)
    app = Flask(__name__, static_folder=None)
    pages = templates().overlay(
        loader=ChoiceLoader([PackageLoader("splicesite.web"), PackageLoader("splicesite.report")])
    )
    scorer = SequenceScorer(site_models)
    examples = (variants.examples(describer.reference) if describer else {}) | scorer.examples()
    pages.globals = {
        **pages.globals,
        "root": public.path.rstrip("/"),
        "loaded": variants.setting(describer) if describer else None,
        "site_models": scorer.main,
        "examples": examples,
        "kinds": KINDS,
        "most": {"characters": MOST_CHARACTERS, "lines": MOST_ENTRIES},
        "version": __version__,
    }
    assets = {name: pages.get_template(name).render() for name in ("page.css", "page.js")}

    def asked() -> Query:
        text, kind = request.args.get("q", ""), request.args.get("as", "")
        if kind not in KINDS and text.strip():
            kind = scorer.likeliest_kind(text[:MOST_CHARACTERS])
        return Query(
            text, kind if kind in KINDS else "variants" if describer else "sites", request.args.get("sort", "")
        )

    def answer(query: Query) -> dict[str, Any]:
        query.check_size()
        with warnings_heard() as warnings:
            if query.kind != "variants":
                return scorer.answer(query) | {"warnings": warnings}
            return variants.answer(query, describer) | {"warnings": warnings} if describer else {"needs_help": True}

    def page(status: int = 200, **values: Any) -> Response:
        html = pages.get_template("page.html.jinja").render({"query": asked(), "today": date.today(), **values})
        return Response(html.encode(errors="replace"), status, mimetype="text/html")

    @app.before_request
    def refuse_other_hosts() -> Response | None:
        if is_own_host(request.environ.get("HTTP_HOST", ""), host, public.hostname):
            return None
        refusal = "This server answers only to the address that it printed. Behind a proxy, give it --public-url.\n"
        return Response(refusal, 400, mimetype="text/plain")

    @app.get("/", strict_slashes=False)
    def ask() -> Response:
        query = asked()
        return page(**answer(query)) if query.text.strip() else page(needs_help=True)

    @app.get("/<any('page.css', 'page.js'):name>")
    def asset(name: str) -> Response:
        return Response(assets[name], mimetype="text/css" if name.endswith(".css") else "text/javascript")

    @app.get(f"/<any({', '.join(map(repr, _DOWNLOADS))}):name>")
    def save(name: str) -> Response:
        query, content = asked(), None
        query.check_size()
        if name == "sequences.tsv" and query.text.strip():
            content = scorer.as_tsv(replace(query, kind="stretch" if query.kind == "stretch" else "sites"))
        elif describer and query.text.strip():
            content = (variants.as_tsv if name == "variants.tsv" else variants.as_page)(query, describer)
        if content is None:
            abort(404)
        return Response(
            content, mimetype=_DOWNLOADS[name], headers={"Content-Disposition": f"attachment; filename={name}"}
        )

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> Response:
        if isinstance(error, TooLarge):
            return page(413, refusal=f"{error} For more, use splicesite annotate, score or scan.")
        if isinstance(error, InputError):
            return page(422, refusal=str(error), needs_help=True)
        if isinstance(error, HTTPException):
            return page(error.code or 400, refusal=f"{error.name}.")
        # An error's text may quote the query, so only its kind is logged.
        log.error("A request failed with %s.", type(error).__name__)
        return page(500, refusal="That failed. The fault is ours.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    # The first answer loads compiled code and fonts, which nobody should wait for.
    answer(next(iter(examples.values())))
    return app
