"""`load`: one door for names, files and Python objects."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError, did_you_mean
from .._instance import Instance
from ._arrays import read_array, read_sparse
from ._generated import FAMILIES, generate
from ._library import find_tsplib, known_names
from ._options import Options, quoted
from ._text import decode, read_bytes
from ._tsplib import looks_like_tsplib, read_tsplib

_OTHER_FORMATS = (
    ".xls",
    ".xlsb",
    ".ods",
    ".numbers",
    ".json",
    ".geojson",
    ".parquet",
    ".npy",
    ".npz",
    ".pdf",
    ".gml",
    ".shp",
    ".kml",
)


def load(
    source: Any,
    *,
    weight: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    kind: str | None = None,
) -> Instance:
    """Read an instance from a name, a file or a Python object.

    Input that is wrong, or that could mean two things, raises `InputError`. The keywords settle the latter.

    Args:
        source: A TSPLIB name ("berlin52"), a generated one ("uniform-400-0", "euclid-300-7"); the path of a
            table (CSV, TSV, xlsx), a TSPLIB file or a GraphML file; a networkx graph, a pandas frame,
            a square cost matrix (dense or sparse), an array of points, or a mapping from name to point.
        weight: The column or edge attribute that holds the costs.
        sheet: The sheet of a workbook, by name or by number from 1.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of a text file, such as "cp1250".
        kind: What the rows are: "sites", "links" or "matrix".
    """
    options = Options(weight, sheet, decimal, encoding, kind)
    if isinstance(source, Instance):
        options.allow("an instance that is already loaded")
        return source
    if isinstance(source, str | os.PathLike):
        return _read_name(os.fsdecode(source), options)
    return _read_object(source, options)


def _read_name(name: str, options: Options) -> Instance:
    """A file of that name wins over an instance of that name."""
    path = Path(os.path.expanduser(name))
    if os.path.exists(path) and not path.is_dir():
        return _read_file(path, options)
    if instance := generate(name.strip()):
        options.allow(name)
        return instance
    if found := find_tsplib(name.strip()):
        return _read_file(found, options)
    if name.strip() and os.path.isdir(path):
        raise InputError(f"{name} is a folder; give a file in it.")
    raise InputError(_not_found(name, path))


def _not_found(name: str, path: Path) -> str:
    try:
        neighbours = os.listdir(path.parent)[:5000]
    except (OSError, ValueError):
        neighbours = []
    shown = repr(name) if len(name) < 300 else quoted(name)
    if path.name != name:
        return f"There is no file {shown}{did_you_mean(path.name, neighbours)}."
    size, seed = [*re.findall(r"[0-9]+", name), "0", "0"][:2]
    generated = [f"{family}-{int(size[:9]) or 50}-{seed}" for family in FAMILIES]
    hint = did_you_mean(name[:100], [*neighbours, *known_names(), *generated])
    return f"There is no file or instance {shown}{hint or '; names look like berlin52 or uniform-50-0'}."


def _read_file(path: Path, options: Options) -> Instance:
    inner = Path(path.stem) if path.suffix.lower() == ".gz" else path
    instance = _read_content(read_bytes(path), inner.stem, inner.suffix.lower(), str(path), options)
    return replace(instance, source=path.resolve())


def _read_content(data: bytes, name: str, suffix: str, where: str, options: Options) -> Instance:
    """The content tells the format; the extension only breaks a tie."""
    start = decode(data[:10_000], where, options.encoding, names=False)
    if suffix in (".tsp", ".atsp") or looks_like_tsplib(start):
        options.allow(where, "encoding")
        return read_tsplib(decode(data, where, options.encoding, names=False), name, where)
    raise InputError(f"{where}: this format cannot be read.")


def _is_a(source: Any, module: str, *classes: str) -> bool:
    """isinstance, without importing a library that the caller has not."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(source, tuple(getattr(loaded, name) for name in classes))


def _read_object(source: Any, options: Options) -> Instance:
    if _is_a(source, "networkx", "Graph"):
        from ._graphs import read_graph

        options.allow("a graph", "weight", "kind")
        return read_graph(source, str(source.name or "graph"), "The graph", options)
    if _is_a(source, "scipy.sparse", "sparray", "spmatrix"):
        options.allow("a sparse matrix", *(["kind"] if options.kind == "matrix" else []))
        return read_sparse(source)
    options.allow("an array", "kind")
    return read_array(source, options.kind)
