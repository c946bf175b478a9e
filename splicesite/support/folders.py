"""The user's folders for the package. With no home folder, as in many containers, there may be none."""

import os
from pathlib import Path


def cache_folder() -> Path | None:
    """For what can be made again at any time."""
    return _folder("SPLICESITE_CACHE", "user_cache_dir")


def data_folder() -> Path | None:
    """For what `setup` gets and remembers."""
    return _folder("SPLICESITE_DATA", "user_data_dir")


def _folder(variable: str, platformdirs_function: str) -> Path | None:
    import platformdirs

    try:
        folder = os.path.expanduser(
            os.environ.get(variable) or getattr(platformdirs, platformdirs_function)("splicesite")
        )
    except (RuntimeError, KeyError):
        return None
    # With no home to stand for, "~" is left as it is, and would become a folder of that name.
    return None if folder.startswith("~") else Path(folder).absolute()
