"""Serve a page on this machine that scores sequences and explains variants."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack

from splicesite.cli import common
from splicesite.cli.reference_options import add_known, add_reference, make_describer, reference_arguments
from splicesite.reference.defaults import INTRONS_TO_CHECK
from splicesite.support.errors import UsageError

EXAMPLES = ("", "--genome genome.fa --annotation genes.gtf", "--model run")


def add_options(parser: ArgumentParser) -> None:
    add_reference(parser)
    add_known(parser)
    common.add_models(parser, "the shipped ones")
    parser.add_argument("--port", type=common.whole(0), default=8000, metavar="N", help="0 takes any that is free")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; the page has no login")
    parser.add_argument("--public-url", metavar="URL", help="the page's address at a proxy, such as JupyterHub's")


def run(options: Namespace) -> None:
    from splicesite.exon_model.loading import load_model
    from splicesite.reference.reference import open_reference
    from splicesite.site_model.model import Model
    from splicesite.web.app import create_app
    from splicesite.web.server import checked_public_url, listen, serve

    files = reference_arguments(options, required=False)
    if options.port > 65535:
        raise UsageError("a port is a number from 0 to 65535")
    public_url = "" if options.public_url is None else checked_public_url(options.public_url)
    # Site models score sequences, and an exon model judges variants.
    models = {name: load_model(name) for name in options.model}
    site_models = [model for model in models.values() if isinstance(model, Model)]
    if len({model.site for model in site_models}) < len(site_models):
        raise UsageError("give at most one donor model, one acceptor model and one exon model")
    options.model = [name for name, model in models.items() if not isinstance(model, Model)]
    is_bare = files["genome"] is None and files["annotation"] is None and not options.model and not options.known
    with ExitStack() as stack:
        listener, describer = stack.enter_context(listen(options.host, options.port)), None
        if not is_bare:
            reference = stack.enter_context(open_reference(**reference_arguments(options)))
            reference.check_introns(INTRONS_TO_CHECK)
            describer = make_describer(reference, options)
        app = create_app(describer, options.host, public_url, site_models)
        serve(app, listener, _announce, public_url)


def _announce(address: str) -> None:
    common.show(f"Open {address} in a browser. Ctrl-C stops the server.\n")
