"""The errors that a user can cause and mend."""

import errno

from splicesite.support.public import public

# What the system reports for a full disk, a limit on a file's size and a used-up quota.
NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


@public
class InputError(ValueError):
    """Input that cannot be used. It is a kind of `ValueError`.

    Parameters
    ----------
    cause : str
        What is wrong.
    file : str or path, optional
        The file, which the message then starts with.
    line : int, optional
        The line of that file, from 1.
    """

    def __init__(self, cause: str, file: object = None, line: int | None = None) -> None:
        place = "" if file is None else f"{file}: " if line is None else f"{file}, line {line}: "
        super().__init__(place + cause)


@public
class UsageError(ValueError):
    """Options that are out of range or don't go together. It is a kind of `ValueError`."""


def quote(value: str | bytes, limit: int = 40) -> str:
    """A piece of the user's input, short and on one line, for a message."""
    text = value[: 4 * limit].decode("utf-8", "replace") if isinstance(value, bytes) else value
    return repr(text if len(text) <= limit else text[:limit] + "…")
