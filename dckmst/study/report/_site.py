"""The report's folder: a front page, a page a notebook, and one style sheet."""

from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from ..._version import __version__
from ...core._files import write_atomically
from ._chapter import read_chapter
from ._html import STYLE
from ._images import Images
from ._markdown import python_css

if TYPE_CHECKING:
    from .. import Study

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_report(study: "Study") -> Path:
    """Turn the executed notebooks under `study.out` into pages, solving nothing; return the front page."""
    report = study.out / "report"
    report.mkdir(parents=True, exist_ok=True)
    notebooks = sorted((study.out / "notebooks").glob("[!.]*.ipynb"))
    images = Images(report)
    chapters = [read_chapter(path, [other.stem for other in notebooks], images) for path in notebooks]

    def write(name: str, template: str, **values: object) -> None:
        shared = {"profile": study.profile, "chapters": chapters, "version": __version__}
        write_atomically(report / name, _TEMPLATES.get_template(template).render(shared, **values))

    exhibit_css = STYLE.removeprefix("<style>").removesuffix("</style>")
    write("report.css", "report.css", exhibit_css=exhibit_css, python_css=python_css())
    for chapter in chapters:
        write(chapter.page, "chapter.html", current=chapter)
    write("index.html", "index.html", current=None)
    images.remove_unused()
    return report / "index.html"
