"""MEMset's archive: from the cache, or downloaded and checked."""

import hashlib
import logging
import os
import tempfile
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from splicesite.formats.files.output import replacing
from splicesite.support.download import DownloadError, Limits, download
from splicesite.support.errors import InputError
from splicesite.support.folders import cache_folder
from splicesite.support.progress import Progress, silent

log = logging.getLogger(__name__)

SHA256 = "b3f049bbcdbe062fbc4b501ef7293a2708770cfadb940eb6384c8499a6747b75"
SIZE = 2_779_277
HOME = "http://hollywood.mit.edu/burgelab/maxent/ssdata/"
ADDRESSES = (
    HOME + "MEMset.tar.gz",
    "https://raw.githubusercontent.com/mkomod/p3/b0d3b85d13b95c601d7b5e3e2d47fdb9d391b351/data/memset/MEMset.tar.gz",
)
# The archive is small and has a second address, so a slow server is soon given up.
LIMITS = Limits(timeout=5.0, most_bytes=SIZE, least_bytes_a_second=10_000)


class UnavailableError(InputError):
    """MEMset is not in the cache and could not be downloaded."""

    def __init__(self, reasons: list[str]) -> None:
        self.reasons = "; ".join(reasons)
        super().__init__(
            f"MEMset could not be downloaded ({self.reasons}). "
            f"Get MEMset.tar.gz from {HOME} or {ADDRESSES[1]}, and pass it as --data PATH"
        )


def cache_path() -> Path | None:
    folder = cache_folder()
    return folder and folder / "MEMset.tar.gz"


def fetch_memset(progress: Progress = silent) -> bytes:
    """The archive's bytes. Only a checked archive enters the cache, in one rename, so runs can share it."""
    path = cache_path()
    if path and (cached := _read_if_memset(path)):
        return cached
    override = os.environ.get("SPLICESITE_MEMSET_URL", "")
    if override.startswith("file:"):
        if archive := _read_if_memset(Path(url2pathname(urlsplit(override).path))):
            _keep(archive, path)
            return archive
        raise UnavailableError([f"{override}: the archive is not there"])
    reasons = []
    for address in [override] if override else ADDRESSES:
        with tempfile.TemporaryDirectory() as folder:
            target = Path(folder, "MEMset.tar.gz")
            try:
                download(address, target, f"sha256:{SHA256}", LIMITS, progress)
            except DownloadError as error:
                reasons.append(error.reason)
                continue
            archive = target.read_bytes()
        _keep(archive, path)
        return archive
    raise UnavailableError(reasons)


def _keep(archive: bytes, path: Path | None) -> None:
    if path is None:
        log.warning("MEMset could not be kept, as there is no home folder. SPLICESITE_CACHE names a cache.")
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as stream:
            stream.write(archive)
    except OSError as error:
        log.warning(
            "MEMset could not be kept in %s (%s). SPLICESITE_CACHE moves the cache.", path.parent, error.strerror
        )


def _read_if_memset(path: Path) -> bytes | None:
    if not os.path.isfile(path) or path.stat().st_size != SIZE:
        return None
    archive = path.read_bytes()
    return archive if hashlib.sha256(archive).hexdigest() == SHA256 else None
