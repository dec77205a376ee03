"""The captions and sentences of the worked examples, filled in from words.toml."""

import tomllib
from pathlib import Path
from typing import Any

import jinja2

from ...core._instance import Instance
from ...output._text import counted
from .._gaps import excess, same
from ..report._exhibits import Figure
from ..report._table_cells import number, percent

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def words(lesson: str, part: str, /, **values: Any) -> str:
    template = jinja2.Template(_WORDS[lesson][part], undefined=jinja2.StrictUndefined)
    helpers = {each.__name__.lstrip("_"): each for each in (_case, _counted, _versus, number, percent, same)}
    return " ".join(template.render(helpers, **values).split())


def captioned(figure: Any, lesson: str, /, **values: Any) -> Figure:
    return Figure(words(lesson, "caption", **values), words(lesson, "alt", **values), figure)


def _versus(cost: float, best: float) -> str:
    """A cost, and how it stands to the optimum."""
    gap = f"{percent(abs(excess(cost, best)))}% {'above' if cost > best else 'below'} "
    return f"{number(cost)}, {'' if same(cost, best) else gap}the optimum"


def _case(instance: Instance, k: int, d: int | None) -> str:
    return f"{instance.name} with k = {k} and {f'd = {d}' if d else 'no degree bound'}"


def _counted(count: int, one: str, many: str = "") -> str:
    return counted(count, one, many or f"{one}s")
