"""The brief: two pages at most, in HTML so plain that a word processor keeps it."""

from demography.progress import Progress, quiet

from ...drawing.downloads import File, file_name
from ..setup import Setup
from .content import content
from .layout import fitted
from .markup import markup


def brief(setup: Setup, link: str, progress: Progress = quiet) -> File:
    parts, points = fitted(content(setup, progress))
    name = file_name(f"{setup.title or setup.scenario.model.name} brief", "html")
    return File(name, markup(parts, points, link).encode(errors="replace"))
