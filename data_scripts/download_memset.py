"""Download MEMset into the cache, check it, and print where it is."""

import sys
from argparse import ArgumentParser, Namespace

from splicesite import InputError
from splicesite.cli.common import progress
from splicesite.training.datasets.download import cache_path, fetch_memset

if __name__ == "__main__":
    ArgumentParser(description=__doc__).parse_args()
    try:
        fetch_memset(progress(Namespace(quiet=False)))
    except InputError as error:
        sys.exit(str(error))
    if cache_path() is None or not cache_path().is_file():
        sys.exit(1)  # the warning has said why
    print(cache_path())
