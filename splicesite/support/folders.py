"""Where the package keeps what it can make again."""

import os
from pathlib import Path


def cache_folder() -> Path:
    from platformdirs import user_cache_dir

    return Path(os.path.expanduser(os.environ.get("SPLICESITE_CACHE") or user_cache_dir("splicesite")))
