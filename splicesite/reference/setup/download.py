"""A large file over HTTP, taken up again where a break left it."""

import errno
import hashlib
import logging
import os
import re
import shutil
import time
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3

from splicesite.support.errors import InputError
from splicesite.support.progress import Progress
from splicesite.support.version import __version__

log = logging.getLogger(__name__)

# Seconds of silence that count as a break, and the pauses before each try that follows one with no gain.
TIMEOUT = 30.0
PAUSES = (1.0, 5.0, 15.0)
_CHUNK_SIZE = 1 << 20
_PASSING_FAULTS = (408, 429, 500, 502, 503, 504)


class _Break(Exception):
    """The transfer stopped, and another try may get further."""


def shown_address(address: str) -> str:
    """Without a password or a signed query, which must not reach a log."""
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def download(address: str, target: Path, checksum: str | None, progress: Progress) -> None:
    """`target` appears only when it is whole and has the checksum, if there is one."""
    transfer = _Transfer(address, target, is_checked=checksum is not None)
    pauses, furthest = list(PAUSES), transfer.size()
    while True:
        try:
            transfer.run(progress)
            break
        except _Break as cause:
            if transfer.size() > furthest:
                pauses, furthest = list(PAUSES), transfer.size()
            if not pauses:
                kept = f"{transfer.size():,} bytes are kept, and the same command goes on from there"
                advice = kept if transfer.size() else "check the address, the network and any proxy (https_proxy)"
                raise InputError(f"{cause}; {advice}", shown_address(address)) from None
            log.info("%s: %s. Trying again.", target.name, cause)
            time.sleep(pauses.pop(0))
    if checksum is not None and (found := _checksum(transfer.partial, checksum.partition(":")[0])) != checksum:
        transfer.discard()
        raise InputError(
            f"this is not the file that was expected, so it was deleted: it has {found}, not {checksum}. If that "
            "happens again, the publisher has changed it; give the addresses with --genome and --annotation",
            shown_address(address),
        )
    os.replace(transfer.partial, target)
    transfer.discard()


def _checksum(path: Path, algorithm: str) -> str:
    with open(path, "rb") as stream:
        digest = hashlib.file_digest(stream, lambda: hashlib.new(algorithm, usedforsecurity=False))
    return f"{algorithm}:{digest.hexdigest()}"


class _Transfer:
    """The bytes so far, and the server's mark of the version that they are from."""

    def __init__(self, address: str, target: Path, is_checked: bool) -> None:
        self._address, self._name, self._is_checked = address, target.name, is_checked
        self.partial, self._version_file = (Path(f"{target}.{ending}") for ending in ("partial", "version"))

    def size(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def discard(self) -> None:
        self.partial.unlink(missing_ok=True)
        self._version_file.unlink(missing_ok=True)

    def run(self, progress: Progress) -> None:
        try:
            with requests.get(self._address, headers=self._headers(), stream=True, timeout=TIMEOUT) as response:
                self._receive(response, self._first_byte(response), progress)
        except requests.exceptions.SSLError:
            cause = "no secure connection could be made; behind a proxy, REQUESTS_CA_BUNDLE names its certificate"
            raise InputError(cause, shown_address(self._address)) from None
        except (requests.ConnectionError, requests.Timeout):
            raise _Break("the server did not answer") from None
        except (requests.RequestException, urllib3.exceptions.LocationValueError) as error:
            cause = f"this address can't be fetched ({type(error).__name__})"
            raise InputError(cause, shown_address(self._address)) from None
        except urllib3.exceptions.HTTPError:
            raise _Break("the connection was cut") from None

    def _headers(self) -> dict[str, str]:
        headers = {"Accept-Encoding": "identity", "User-Agent": f"splicesite/{__version__}"}
        version = self._version_file.read_text("latin-1") if self._version_file.exists() else ""
        # With neither a version nor a checksum, nothing would show that two halves came from different files.
        if self.size() and (version or self._is_checked):
            headers["Range"] = f"bytes={self.size()}-"
            if version:
                headers["If-Range"] = version
        return headers

    def _first_byte(self, response: requests.Response) -> int:
        """Where in the file the response starts."""
        status = response.status_code
        if status == 200:
            return 0
        if status == 206 and self._continues(response):
            return self.size()
        if status in (206, 416):
            self.discard()
            raise _Break("the server could not go on from where it stopped")
        if status in _PASSING_FAULTS:
            raise _Break(f"the server answered HTTP {status}")
        raise InputError(f"the server answered HTTP {status}", shown_address(self._address))

    def _continues(self, response: requests.Response) -> bool:
        """Whether it has all the rest of the same file. Some servers ignore If-Range."""
        span = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", response.headers.get("Content-Range", ""))
        is_rest = span is not None and int(span[1]) == self.size() and int(span[2]) + 1 == int(span[3])
        return is_rest and response.request.headers.get("If-Range") in (None, _version(response))

    def _receive(self, response: requests.Response, first_byte: int, progress: Progress) -> None:
        length = response.headers.get("Content-Length", "")
        total = first_byte + int(length) if length.isdecimal() else None
        if total is not None and total - self.size() > shutil.disk_usage(self.partial.parent).free:
            raise OSError(errno.ENOSPC, f"{self._name} needs {(total - self.size()) / 1e6:,.0f} MB more")
        with open(self.partial, "ab" if first_byte else "wb") as stream, progress("Downloading", total) as advance:
            self._version_file.write_text(_version(response), "latin-1")
            advance(first_byte)
            # Some servers call a .gz file an encoding. It is kept as it is, since its checksum and ranges are of that.
            while chunk := response.raw.read1(_CHUNK_SIZE, decode_content=False):
                stream.write(chunk)
                advance(len(chunk))
            stream.flush()
            os.fsync(stream.fileno())
        if total is not None and self.size() != total:
            raise _Break("the connection was cut")


def _version(response: requests.Response) -> str:
    """A weak tag does not promise the same bytes."""
    tag = response.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else response.headers.get("Last-Modified", "")
