"""HTML pages from the Jinja templates that lie beside the code that fills them."""

from functools import cache
from typing import Any

import jinja2

from crowdsway.version import __version__


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("crowdsway", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["version"] = __version__
    return environment


def render(template: str, **values: Any) -> str:
    """Fill a template, named by its path inside the package. All values are escaped."""
    return _environment().get_template(template).render(values)
