"""Fills the templates of the pages. Templates escape every value, so a user's names are shown and never run."""

from functools import cache
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


class Templates:
    """The files in one package's `templates` folder. They may also use the shared templates in this package."""

    def __init__(self, package: str) -> None:
        self._package = package

    def render(self, template: str, /, **values: object) -> Markup:
        """Fills the HTML template of this name."""
        return Markup(_environment(self._package).get_template(f"{template}.html").render(values))

    def asset(self, name: str) -> Markup:
        """The text of a style sheet or a script."""
        return Markup((files(self._package) / "templates" / name).read_text(encoding="utf-8"))


_THIS_PACKAGE = "experiments.output.html"
SHARED = Templates(_THIS_PACKAGE)


@cache
def _environment(package: str) -> Environment:
    loader = ChoiceLoader([PackageLoader(package), PackageLoader(_THIS_PACKAGE)])
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
