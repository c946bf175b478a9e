"""Serve a page on this machine that scores sequences and explains variants."""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext

from splicesite.cli import common
from splicesite.cli.reference_options import add_reference, open_describer, reference_arguments
from splicesite.support.errors import UsageError

EXAMPLES = ("", "--genome genome.fa --annotation genes.gtf")


def add_options(parser: ArgumentParser) -> None:
    add_reference(parser)
    common.add_models(parser, "donor, acceptor and human")
    parser.add_argument("--port", type=common.whole(0), default=8000, metavar="N", help="0 takes any that is free")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; the page has no login")


def run(options: Namespace) -> None:
    from splicesite.web.app import create_app
    from splicesite.web.server import listen, serve

    files = reference_arguments(options, required=False)
    if options.port > 65535:
        raise UsageError("a port is a number from 0 to 65535")
    is_bare = files["genome"] is None and files["annotation"] is None and not options.model
    with (
        listen(options.host, options.port) as listener,
        nullcontext() if is_bare else open_describer(options) as describer,
    ):
        app = create_app(describer, options.host)
        serve(app, listener, lambda address: common.show(f"Open {address} in a browser. Ctrl-C stops the server.\n"))
