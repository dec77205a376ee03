"""Shared by the tests of `load`."""

import pytest

import dckmst


def links(instance):
    """An instance as {frozenset of two labels: cost}."""
    labels = instance.labels
    return {frozenset((labels[u], labels[v])): cost for u, v, cost in zip(*instance.edges(), strict=True)}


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
