"""MEMset (Yeo and Burge, 2004), from its archive or its folder. The archive is read in memory, never unpacked."""

import io
import os
import posixpath
import tarfile
from collections.abc import Callable

import numpy as np

from splicesite.features.window import STANDARD_WINDOWS, Window
from splicesite.formats.files.text import Source, StrPath, display_name, open_source
from splicesite.formats.tables.sequence_layout import TableOptions
from splicesite.support.errors import InputError, UsageError
from splicesite.training.datasets.labelled import checksum, read_sites
from splicesite.training.datasets.sites import Dataset, Sites

MAX_UNPACKED = 256 << 20
DESCRIPTION = "MEMset (Yeo and Burge, 2004)"
_FILES = {
    "donor": ("train5_hs", "train0_5_hs", "testfile5_hs"),
    "acceptor": ("train3_hs", "train0_3_hs", "testfile3_hs"),
}
# Only the real sites go by the name "memset", since the paper's figures are printed beside that name.
_CHECKSUMS = {
    "donor": "5a476d38af40d1b101cd76e684071cacda53694ce2992e01a19b8fb4ce3d0804",
    "acceptor": "dba180b31e6ca0729caba827300f8caf7c2998378ed388d635b5eff87bc155e4",
}


def is_archive(source: Source) -> bool:
    return source.head[257:262] == b"ustar"


def read_archive(source: Source, window: Window) -> Dataset:
    unpacked = source.read_all(MAX_UNPACKED, "an unpacked archive")
    members = {}
    try:
        with tarfile.open(fileobj=io.BytesIO(unpacked), mode="r:") as archive:
            for member in archive:
                name = posixpath.basename(member.name)
                if name in _FILES[window.site] and member.isreg() and not member.issparse():
                    members[name] = unpacked[member.offset_data : member.offset_data + member.size]
    except (tarfile.TarError, ValueError) as error:
        raise InputError(f"the archive is damaged or cut short ({error})", source.name) from None

    def read(name: str) -> Sites:
        if name not in members:
            raise InputError(f"this archive is not MEMset: it has no {name}", source.name)
        return _read(Source(io.BytesIO(members[name]), f"{source.name}:{name}"), window)

    return _dataset(read, source.name, window)


def read_download(archive: bytes, window: Window) -> Dataset:
    return read_archive(Source(io.BytesIO(archive), "MEMset.tar.gz"), window)


def read_folder(folder: StrPath, window: Window) -> Dataset:
    inner = os.path.join(folder, "MEMset")

    def read(name: str) -> Sites:
        with open_source(os.path.join(inner if os.path.isdir(inner) else folder, name)) as source:
            return _read(source, window)

    return _dataset(read, display_name(os.path.abspath(folder)), window)


def require_standard(window: Window, what: str) -> None:
    if window != STANDARD_WINDOWS[window.site]:
        length = STANDARD_WINDOWS[window.site].length
        raise UsageError(f"{what} has {length} bases around each site, and {window.length} are needed; use --genome")


def _read(source: Source, window: Window) -> Sites:
    return read_sites(source, window, TableOptions(), strict=True)


def _dataset(read: Callable[[str], Sites], name: str, window: Window) -> Dataset:
    require_standard(window, "MEMset")
    true, decoys, test = map(read, _FILES[window.site])
    train = Sites(np.concatenate([true.windows, decoys.windows]), np.concatenate([true.is_true, decoys.is_true]))
    digest = checksum(train, test)
    if digest == _CHECKSUMS[window.site]:
        return Dataset("memset", DESCRIPTION, window, train, test, digest)
    name = os.path.basename(name)
    if name == "memset":
        name += " (altered)"
    return Dataset(name, f"{name}, laid out as MEMset but with other sites", window, train, test, digest)
