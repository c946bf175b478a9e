"""The options that name a genome and its genes, for the commands that judge variants."""

import logging
import os
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from splicesite.cli import common
from splicesite.support.errors import UsageError
from splicesite.variants.defaults import TRANSCRIPT_KEYWORDS

if TYPE_CHECKING:
    from splicesite.reference.reference import Reference
    from splicesite.reference.remembered import Remembered
    from splicesite.variants.explanation.describer import Describer

log = logging.getLogger(__name__)

_VARIABLES = {"genome": "SPLICESITE_GENOME", "annotation": "SPLICESITE_ANNOTATION"}


def add_reference(parser: ArgumentParser) -> None:
    common.add_genome(parser)
    for action in parser._actions:
        if action.dest in _VARIABLES:
            action.help = f"{action.help} (default: ${_VARIABLES[action.dest]}, or what setup remembers)"
    parser.add_argument(
        "--aliases", metavar="FILE", help="other names of the contigs: chromAlias, an assembly report, or two columns"
    )
    parser.add_argument(
        "--transcripts",
        default="mane",
        metavar="WHICH",
        help="mane (failing that, each gene's canonical or longest coding one), all, or a file of ids",
    )
    parser.add_argument(
        "--junctions",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="junction counts from RNA-seq (STAR's SJ.out.tab or regtools' BED), which re-rank the outcomes",
    )


def add_known(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--known", metavar="VCF", help="classified variants, such as ClinVar's: those at the same site are listed"
    )


def reference_arguments(options: Namespace, required: bool = True) -> dict[str, Any]:
    """The keywords of `open_reference`. A flag overrides its variable, and an empty variable is not set.

    What `setup` remembers is used only if neither file is named, so that files of two assemblies are never paired.
    """
    arguments = {"min_intron": options.min_intron, "aliases": options.aliases}
    for name, variable in _VARIABLES.items():
        flag = getattr(options, name)
        arguments[name] = flag if flag is not None else os.environ.get(variable) or None
    if arguments["genome"] is None and arguments["annotation"] is None and (remembered := _remembered(options)):
        arguments |= {"genome": remembered.genome, "annotation": remembered.annotation}
        if options.aliases is None:
            arguments["aliases"] = remembered.aliases
    if required and arguments["genome"] is None:
        advice = "give the genome with --genome, or set SPLICESITE_GENOME"
        if arguments["annotation"] is None:
            advice += "; or run splicesite setup GRCh38 once, to download the human genome and its genes"
        raise UsageError(advice)
    return arguments


def variables_set() -> list[str]:
    return [variable for variable in _VARIABLES.values() if os.environ.get(variable)]


def _remembered(options: Namespace) -> "Remembered | None":
    """Read once for a command, and announced, since nothing on its command line names the assembly."""
    from splicesite.reference.remembered import recall

    if not hasattr(options, "remembered"):
        options.remembered = recall()
        if options.remembered:
            options.remembered.check_files()
            log.info("The reference is %s, as setup remembers.", options.remembered.title)
    return options.remembered


def reference_inputs(options: Namespace) -> list[Any]:
    files = reference_arguments(options)
    transcripts = [] if options.transcripts in TRANSCRIPT_KEYWORDS else [options.transcripts]
    return [
        files["genome"],
        files["annotation"],
        files["aliases"],
        *transcripts,
        *options.junctions,
        *common.model_files(options.model),
    ]


def make_describer(reference: "Reference", options: Namespace) -> "Describer":
    from splicesite.variants.explanation.describer import Describer
    from splicesite.variants.explanation.known_variants import KnownVariants
    from splicesite.variants.job import make_predictor
    from splicesite.variants.model_choice import choose_models

    models = choose_models(options.model)
    known = None if options.known is None else KnownVariants(options.known, reference)
    predictor = make_predictor(reference, models, options.transcripts, options.junctions)
    return Describer(reference, models, predictor, known)
