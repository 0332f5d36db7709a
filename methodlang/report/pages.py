"""Self-contained HTML pages. Each template extends `page.html`, which holds the style."""

from __future__ import annotations

import jinja2

from methodlang.diagnostics import printable

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("methodlang.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def render(template: str, **values: object) -> str:
    return printable(_TEMPLATES.get_template(template).render(values))
