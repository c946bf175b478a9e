"""The HTML templates. Everything that is put into them is escaped."""

from functools import cache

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
    return environment
