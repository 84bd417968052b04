"""Fills the templates."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


@cache
def _environment() -> Environment:
    loader = PackageLoader("experiments.page")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def render(template: str, /, **values: object) -> Markup:
    return Markup(_environment().get_template(f"{template}.html").render(values))


@cache
def asset(name: str) -> Markup:
    """One of our own style sheets or scripts."""
    return Markup((files("experiments.page") / "templates" / name).read_text(encoding="utf-8"))
