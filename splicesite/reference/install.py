"""From addresses or paths to a reference that opens at once. A failure leaves what was remembered before.

The annotation is parsed into the cache, the genome is packed for random access, and one is checked against the other.
"""

import hashlib
import logging
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from splicesite.formats.annotation.flatfile import flat_format, read_flatfile
from splicesite.formats.annotation.notes import Notes
from splicesite.formats.files.output import replacing
from splicesite.formats.files.text import display_name, open_source
from splicesite.formats.genome.contigs import read_aliases
from splicesite.formats.genome.fasta import Piece
from splicesite.formats.genome.opening import has_usable_index, open_genome, read_sequences
from splicesite.formats.genome.twobit import TWOBIT_CODES, write_twobit
from splicesite.reference.assemblies import Origin, Origins
from splicesite.reference.cache import cached_annotation, is_cached
from splicesite.reference.defaults import INTRONS_TO_CHECK
from splicesite.reference.reference import open_reference
from splicesite.reference.remembered import Original, Remembered, remember
from splicesite.support.download import Limits, download, shown_address
from splicesite.support.errors import NO_ROOM, InputError, UsageError, quote
from splicesite.support.folders import data_folder
from splicesite.support.progress import Advance, Progress, silent

log = logging.getLogger(__name__)

LIMITS = Limits(timeout=30.0, pauses=(1.0, 5.0, 15.0))


def install(origins: Origins, progress: Progress = silent) -> Remembered:
    for origin in filter(None, (origins.genome, origins.annotation, origins.aliases)):
        _check_location(origin.location)
    with _locked_data_folder() as folder:
        installer = _Installer(folder, progress)
        # The small files come first, so that a fault in one shows before the genome is fetched.
        aliases = installer.aliases(origins.aliases) if origins.aliases else None
        annotation = installer.annotation(origins.annotation)
        original = None if _is_address(origins.genome.location) else Original.of(origins.genome.location)
        genome = installer.genome(origins.genome)
        if original and original.path == genome:
            original = None  # it is read where it lies, so it can't go stale
        with open_reference(genome, annotation, aliases=aliases) as reference:
            canonical, total = reference.check_introns(INTRONS_TO_CHECK)
        if not total:
            raise InputError("this annotation has no introns on this genome", annotation)
        log.info("The genes fit the genome: %s of the %s introns checked are GT..AG.", f"{canonical:,}", f"{total:,}")
        if not is_cached(annotation):
            log.warning("The parsed genes could not be kept, so each run will parse them. Set SPLICESITE_CACHE.")
        remembered = Remembered(origins.title, genome, annotation, aliases, original)
        remember(remembered, folder)
    return remembered


def file_name(location: str) -> str:
    if not _is_address(location):
        return display_name(os.path.basename(location))
    name = re.split(r"[?#]", location)[0].rpartition("/")[2]
    return re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII).lstrip(".")[-150:] or "download"


def _is_address(location: str) -> bool:
    return re.match(r"[A-Za-z][A-Za-z0-9+]+://", location) is not None


def _check_location(location: str) -> None:
    if not _is_address(location):
        if not os.path.isfile(location):
            cause = "setup needs a file that it can find again" if os.path.exists(location) else "no such file"
            raise InputError(cause, display_name(location) or "''")
        return
    with suppress(ValueError):
        if (parts := urlsplit(location)).scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return
    raise UsageError(f"{quote(file_name(location))} needs a path, or an address that starts with https:// or http://")


@contextmanager
def _locked_data_folder() -> Iterator[Path]:
    folder = data_folder()
    if folder is None:
        raise InputError("there is no home folder to keep a reference in; set SPLICESITE_DATA to a folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "setup.lock", timeout=0):
            yield folder
    except Timeout:
        raise InputError("another splicesite setup is at work here; wait for it to end", folder) from None
    except OSError as error:
        cause = error.strerror or str(error)
        if error.errno in NO_ROOM:
            advice = "Make room and run the same command, which goes on from here, or set SPLICESITE_DATA"
            raise InputError(f"the disk is full ({cause}). {advice} to another folder", folder) from None
        raise InputError(f"{cause.lower()}; SPLICESITE_DATA moves setup's folder", error.filename or folder) from None


class _Installer:
    """Each step gives the path to remember. What an earlier run finished is not done again."""

    def __init__(self, folder: Path, progress: Progress) -> None:
        self._folder, self._progress = folder, progress

    def aliases(self, origin: Origin) -> str:
        with self._fetched(origin) as path, open_source(path) as source:
            read_aliases(source)
        return path

    def annotation(self, origin: Origin) -> str:
        with self._fetched(origin) as path, open_source(path) as source:
            log.info("Reading the genes of %s.", file_name(origin.location))
            if not cached_annotation(path, source)[0].ids:
                raise InputError("there is no transcript in this file", source.name)
        return path

    def genome(self, origin: Origin) -> str:
        packed = self._place_for(origin) / "genome.2bit"
        if stem := re.sub(r"(\.(fa|fna|fasta|2bit))?(\.(gz|bgz|bz2|xz))?$", "", file_name(origin.location)):
            packed = packed.with_name(f"{stem}.2bit")
        if _opens_at_once(packed):
            return str(packed)
        with self._fetched(origin) as path:
            if has_usable_index(path):
                with open_genome(path, TWOBIT_CODES):
                    return path
            self._pack(path, packed)
        if _is_address(origin.location) and Path(path) != packed:
            os.unlink(path)
        return str(packed)

    def _pack(self, path: str, packed: Path) -> None:
        log.info("Packing %s for random access.", display_name(os.path.basename(path)))
        packed.parent.mkdir(exist_ok=True)
        with open_source(path) as source, replacing(packed) as stream, self._progress("Packing bases", None) as advance:
            if flat_format(source):
                pieces = read_flatfile(source, TWOBIT_CODES, [], Notes(source.name))
            else:
                pieces = read_sequences(source, TWOBIT_CODES)
            write_twobit(_counted(pieces, advance), stream, packed.parent, source.name)

    def _place_for(self, origin: Origin) -> Path:
        """A folder for each source, so that no run overwrites a file that is remembered."""
        identity: tuple[object, ...] = origin
        if not _is_address(origin.location):
            status = os.stat(origin.location)
            identity = (os.path.realpath(origin.location), status.st_size, status.st_mtime_ns)
        return self._folder / hashlib.sha256(ascii(tuple(identity)).encode()).hexdigest()[:12]

    @contextmanager
    def _fetched(self, origin: Origin) -> Iterator[str]:
        """A download that proves to be the wrong kind of file is deleted. The user's own files never are."""
        if not _is_address(origin.location):
            yield os.path.abspath(origin.location)
            return
        target = self._place_for(origin) / file_name(origin.location)
        is_new = not target.exists()
        if is_new:
            log.info("Downloading %s", shown_address(origin.location))
            target.parent.mkdir(exist_ok=True)
            download(origin.location, target, origin.checksum, LIMITS, self._progress)
        try:
            yield str(target)
        except InputError as error:
            # An earlier run's file may be remembered, and one with the right checksum would only come again.
            if is_new and origin.checksum is None:
                target.unlink()
                raise InputError(str(error).replace(str(target), shown_address(origin.location))) from None
            raise InputError(f"{error}. Delete that file to have it downloaded again") from None


def _opens_at_once(genome: Path) -> bool:
    if has_usable_index(genome):
        with suppress(InputError), open_genome(genome, TWOBIT_CODES):
            return True
    return False


def _counted(pieces: Iterable[Piece], advance: Advance) -> Iterator[Piece]:
    for piece in pieces:
        advance(len(piece.bases))
        yield piece
