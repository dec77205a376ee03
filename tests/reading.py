"""Shared by the tests of `load`."""

import re
import shlex
import warnings
from importlib.util import find_spec

import networkx as nx
import pytest

import dckmst

needs_gis = pytest.mark.skipif(
    not all(map(find_spec, ("geopandas", "pyogrio"))), reason="the extra dckmst[gis] is not installed"
)


def links(instance):
    """An instance as {frozenset of two labels: cost}."""
    labels = instance.labels
    return {frozenset((labels[u], labels[v])): cost for u, v, cost in zip(*instance.edges(), strict=True)}


def spanning_cost(instance):
    """By networkx, so that no solver takes part."""
    network = nx.Graph([(*pair, {"weight": cost}) for pair, cost in links(instance).items()])
    assert len(network) == instance.n and nx.is_connected(network)
    return nx.minimum_spanning_tree(network).size("weight")


def advised(source, cause, **options):
    """What a user gets by typing the first flags in the warning or refusal that names `cause`."""
    with warnings.catch_warnings(action="error", category=UserWarning):
        with pytest.raises((dckmst.InputError, UserWarning), match=cause) as caught:
            dckmst.load(source, **options)
        typed = shlex.split(re.search(r"\((--\S+ (?:[^()']|'[^']*')*)\)", str(caught.value))[1])
        for flag, value in zip(typed[::2], typed[1::2], strict=True):
            keyword = flag[2:].replace("-", "_")
            options[keyword] = [*options.get(keyword, []), value] if keyword == "column" else value
        return dckmst.load(source, **options)


def graph(*triples):
    return {frozenset((u, v)): cost for u, v, cost in triples}


def saved(folder, content, name="net.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(source, *words, **options):
    """Check that `load` refuses with one line that holds all these words."""
    with pytest.raises(dckmst.InputError) as caught:
        dckmst.load(source, **options)
    message = str(caught.value)
    assert "\n" not in message
    assert [word for word in words if word not in message] == [], message
