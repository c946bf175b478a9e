"""What an output's name asks for, and the names whose promise can't be kept."""

import os

from splicesite.formats.files.text import StrPath, display_name
from splicesite.support.errors import UsageError

_COMPRESSIONS = (".gz", ".bgz", ".bgzf", ".gzip", ".bz2", ".xz")
_OTHER_COMPRESSIONS = ".zst .zstd .zip .7z .rar .lz4 .lz .lzma .lzo .br .sz .z .tar .tgz .tbz .tbz2 .txz"
_REMEDIES = {
    ".bcf": "write .vcf.gz, and convert it with bcftools view -Ob",
    _OTHER_COMPRESSIONS: "use .gz, .bz2 or .xz",
    ".xls .xlsb .xlsm .xltx .ods .numbers": "a table can be written as .xlsx, .csv or .tsv",
    ".bb .bigbed .bw .bigwig": "write .bed, and convert it with UCSC's tools",
    ".parquet .feather .arrow .h5 .hdf5 .npy .npz .pkl .pickle .rds .rdata .sqlite": "write .tsv, and convert that",
    ".png .svg .pdf .jpg .jpeg .gif .tif .tiff": "this output is text, and a picture has the option --plot",
    ".bam .cram .2bit .tbi .csi .doc .docx .odt .pptx": "use a name for text, such as .tsv, .bed, .vcf or .txt",
}


def split_name(path: StrPath) -> tuple[str, str]:
    """The endings for the content and the compression, in lower case: (".vcf", ".gz"). Either may be empty."""
    stem, ending = os.path.splitext(os.fspath(path).lower())
    if ending in _COMPRESSIONS:
        return os.path.splitext(stem)[1], ending
    return ending, ""


def refuse_other_compression(path: StrPath) -> None:
    if split_name(path)[0] in _OTHER_COMPRESSIONS.split():
        refuse_unwritable(path, is_table=False)


def refuse_unwritable(path: StrPath, is_table: bool) -> None:
    kind, compression = split_name(path)
    name = display_name(path)
    for endings, remedy in _REMEDIES.items():
        if kind in endings.split():
            raise UsageError(f"{name}: {kind} files are not written; {remedy}")
    if kind in (".xlsx", ".csv") and not is_table:
        remedy = "add --format tsv where the command has it, or choose another name"
        raise UsageError(f"{name}: only a table can be written as {kind}; {remedy}")
    if compression and kind in (".xlsx", *_COMPRESSIONS):
        raise UsageError(f"{name}: a {kind} file is compressed already; leave out {compression}")
