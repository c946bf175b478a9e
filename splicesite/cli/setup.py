"""Get a genome and its genes once, and remember them for variant, annotate and serve."""

import logging
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from splicesite.cli import common
from splicesite.cli.reference_options import variables_set
from splicesite.reference.assemblies import ASSEMBLIES, Origin, Origins
from splicesite.support.errors import UsageError, quote

if TYPE_CHECKING:
    from splicesite.reference.remembered import Remembered

log = logging.getLogger(__name__)

EXAMPLES = ("GRCh38", "--genome genome.fa.gz --annotation genes.gtf", "")


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "assembly",
        nargs="?",
        metavar="ASSEMBLY",
        help=f"{' or '.join(ASSEMBLIES)}, about 1 GB from NCBI; with no argument, say what is remembered",
    )
    add("--genome", metavar="FILE", help="any other genome, as a path or an address")
    add("--annotation", metavar="FILE", help="its genes, as a path or an address")
    add("--aliases", metavar="FILE", help="other names of its contigs, as a path or an address")


def run(options: Namespace) -> None:
    from splicesite.reference.remembered import recall

    if (origins := _origins(options)) is not None:
        from splicesite.reference.install import install

        _show(install(origins, common.progress(options)))
    elif remembered := recall():
        _show(remembered)
        remembered.check_files()
    else:
        common.show("No reference is remembered. To get the human one, run: splicesite setup GRCh38\n")
        return
    if variables := variables_set():
        log.warning("This reference is not used while %s is set.", " or ".join(variables))


def _origins(options: Namespace) -> Origins | None:
    from splicesite.reference.assemblies import assembly_named

    has_files = (options.genome, options.annotation, options.aliases) != (None, None, None)
    if options.assembly is not None:
        if has_files:
            raise UsageError("name an assembly, or give --genome and --annotation, but not both")
        if origins := ASSEMBLIES.get(assembly_named(options.assembly) or options.assembly):
            return origins
        known = " and ".join(ASSEMBLIES)
        raise UsageError(f"setup knows {known}, not {quote(options.assembly)}; give --genome and --annotation")
    if not has_files:
        return None
    if options.genome is None or options.annotation is None:
        raise UsageError("give both --genome and --annotation; a GenBank or EMBL file can be both")
    from splicesite.reference.install import file_name

    title = f"{file_name(options.genome)} with {file_name(options.annotation)}"
    aliases = None if options.aliases is None else Origin(options.aliases)
    return Origins(title, Origin(options.genome), Origin(options.annotation), aliases)


def _show(remembered: "Remembered") -> None:
    files = {"genome": remembered.genome, "annotation": remembered.annotation, "aliases": remembered.aliases}
    lines = "".join(f"  {role:<12}{path}\n" for role, path in files.items() if path)
    common.show(f"Remembered for variant, annotate and serve: {remembered.title}\n{lines}")
