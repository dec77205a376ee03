"""A program written against a release keeps working: its names, parameters and flags are all still there.

released-names.txt only ever grows. At a release, `python tests/test_released_names.py` prints its new text.
"""

import argparse
import dataclasses
import importlib
import inspect
from functools import cache
from pathlib import Path

import pytest

import dckmst
from dckmst._cli._main import _parser
from dckmst._methods import METHODS
from dckmst.study import Study, figures, lessons, tables

RELEASED = Path(__file__).with_name("released-names.txt")
MODULES = [
    "dckmst",
    "dckmst.study",
    *(f"dckmst.study.{n}" for n in ("claims", "figures", "lessons", "tables")),
]


def parameters(function):
    """As in a signature, with `=` for any default."""
    words = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words.append(stars + p.name + "=" * (p.default is not p.empty))
    return [word for word in words if word != "self"]


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [member for base in kind.__mro__ if base.__module__.startswith("dckmst") for member in vars(base)]
    for member in dict.fromkeys([*fields, *own]):
        if not member.startswith("_") or member in ("__iter__", "__len__", "__getitem__"):
            value = getattr(kind, member, None)
            yield f"{name}.{member}", parameters(value) if inspect.isfunction(value) else None


def flags(name, parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, own in action.choices.items():
                yield from flags(f"{name} {command}", own)
        for flag in action.option_strings:
            yield f"{name} {flag}" + " VALUE" * (action.nargs != 0), None


@cache
def offered():
    """Each public name, with its parameters if it is called."""
    names = {}
    for module in map(importlib.import_module, MODULES):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            made_here = (
                inspect.isclass(value) and getattr(value.__init__, "__module__", "") == value.__module__
            )
            names[name] = parameters(value) if inspect.isfunction(value) or made_here else None
            if inspect.isclass(value):
                names.update(members(name, value))
    for function in (tables.table, figures.figure, lessons.budget):
        kind = inspect.signature(function, eval_str=True).return_annotation
        names.update(members(f"returned {kind.__name__}", kind))
    for name, instance in [("dckmst.study.Study", Study()), ("dckmst.Control", dckmst.Control())]:
        names.update({f"{name}.{each}": None for each in vars(instance) if not each.startswith("_")})
    for name, method in METHODS.items():
        names[f"method {name}"] = ["*", *(f"{each}=" for each in method.parameters({}))]
    return names | dict(flags("dckmst", _parser()))


def takes_every_call(old, new):
    """Whether all calls that fit the parameters `old` fit `new`, with the same meaning."""

    def positional(words):
        return [word.rstrip("=") for word in words[: [*(w[0] for w in words), "*"].index("*")]]

    def needed(words):
        return {word for word in words if word[0] != "*" and word[-1] != "="}

    def open_ends(words):
        return {word.count("*") for word in words if word[0] == "*" and word != "*"}

    named = {word.rstrip("=") for word in old if word[0] != "*"}
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and named <= {word.rstrip("=") for word in new}
        and needed(new) <= needed(old)
        and open_ends(old) <= open_ends(new)
    )


def test_every_released_name_is_there_and_takes_the_calls_that_it_took():
    broken = []
    for line in RELEASED.read_text(encoding="utf-8").splitlines():
        name, called, words = line.removesuffix(")").partition("(")
        if name not in offered():
            broken.append(f"{line} is gone")
        elif called and not takes_every_call(words.replace(",", "").split(), offered()[name] or []):
            broken.append(f"{line} is now {offered()[name]}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b= * c= **rest", True),
        ("a= b= new= c= * more= **others", True),
        ("a new= b= * c= **rest", False),
        ("a * b= c= **rest", False),
        ("a b * c= **rest", False),
        ("a b= * renamed= **rest", False),
        ("a b= * c= new **rest", False),
        ("a b= * c=", False),
    ],
)
def test_a_change_of_parameters_is_judged_by_the_calls_that_it_would_break(new, fits):
    assert takes_every_call(["a", "b=", "*", "c=", "**rest"], new.split()) == fits


if __name__ == "__main__":
    for name, words in offered().items():
        print(name if words is None else f"{name}({', '.join(words)})")
