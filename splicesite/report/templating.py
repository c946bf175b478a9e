"""The HTML templates. Everything that is put into them is escaped."""

from base64 import b64encode
from functools import cache
from hashlib import sha256

import jinja2


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("splicesite.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["number"] = lambda value, form=",": format(value, form).replace("-", "−")
    # A page may run its own script, by this digest, and no other.
    environment.filters["digest"] = lambda script: b64encode(sha256(script.encode()).digest()).decode()
    return environment
