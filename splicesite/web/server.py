"""Running the page under Waitress."""

import logging
import re
import socket
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import unquote, urlsplit

from flask import Flask
from waitress import create_server

from splicesite.support.errors import InputError, UsageError, quote
from splicesite.web.app import is_loopback

log = logging.getLogger(__name__)

# Room for the largest query with every character escaped, so that the page itself can say what the limit is.
_LONGEST_ADDRESS = 1 << 19
_PUBLIC_URL = re.compile(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d{1,5})?(/[\w.~%@+=,:-]+)*/?", re.ASCII | re.IGNORECASE)


def checked_public_url(url: str) -> str:
    """The page's address at a proxy, with a final slash."""
    with suppress(ValueError):
        if _PUBLIC_URL.fullmatch(url) and urlsplit(url).hostname:
            return url.rstrip("/") + "/"
    example = "https://hub.example.org/user/name/proxy/8000/"
    raise UsageError(f"--public-url {quote(url, 80)} is not a whole address with no query, such as {example}")


def listen(host: str, port: int) -> socket.socket:
    """Before any file is read, so that a port in use is reported at once."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0].lower()
        raise InputError(
            f"can't listen on {host}, port {port}: {cause}; choose another with --port or --host"
        ) from None
    if not is_loopback(host):
        log.warning(
            "The page has no login. Anyone who can reach this machine can use it, and queries are not encrypted."
        )
    return listener


def serve(app: Flask, listener: socket.socket, announce: Callable[[str], None], public_url: str = "") -> None:
    """Until Ctrl-C or another signal."""
    server = create_server(
        app,
        sockets=[listener],
        # Some proxies take the prefix off and some leave it on. Waitress takes requests of both kinds.
        url_prefix=unquote(urlsplit(public_url).path, "latin-1").rstrip("/"),
        ident="splicesite",
        max_request_header_size=_LONGEST_ADDRESS,
        max_request_body_size=1024,
    )
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
    if public_url:
        log.info("The proxy must pass requests to %s. The page has no login, so the proxy should ask for one.", address)
    announce(public_url or address)
    # What readers and the server have to say of a request may quote it.
    for handler in logging.getLogger("splicesite").handlers:
        if isinstance(handler, logging.StreamHandler):
            handler.setLevel(logging.ERROR)
    logging.getLogger("waitress").setLevel(logging.CRITICAL)
    server.run()
