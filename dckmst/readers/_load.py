"""`load`: one door for names, files and Python objects."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core._errors import InputError, did_you_mean
from ..core._instance import Instance
from ._arrays import read_array, read_sparse
from ._delimited import read_delimited
from ._frames import read_frame, read_link_rows, read_mapping
from ._generated import FAMILIES, generate
from ._library import find_tsplib, known_names
from ._options import Options, quoted
from ._steiner import looks_like_steiner, read_steiner
from ._tables import read_table
from ._text import decode, read_bytes
from ._tsplib import looks_like_tsplib, read_tsplib

_OTHER_FORMATS = (".geojson", ".gml", ".json", ".kml", ".npy", ".npz", ".ods", ".parquet", ".pdf", ".zip")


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
    """The content tells the format, since extensions often lie."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{where} is an old or password-protected workbook; save it as plain xlsx or CSV.")
    if suffix in _OTHER_FORMATS:
        raise InputError(f"{where}: {suffix} files cannot be read; give CSV, TSV, xlsx, TSPLIB or GraphML.")
    if data.startswith(b"PK\x03\x04"):
        from ._workbook import read_workbook

        options.allow(f"the workbook {where}", "weight", "sheet", "decimal", "kind")
        return read_table(read_workbook(data, where, options), name, options)
    start = decode(data[:10_000], where, options.encoding, names=False)
    if suffix == ".graphml" or re.match(r"\s*<(\?xml|!|graphml)", start):
        from ._graphs import read_graphml

        options.allow(f"the GraphML file {where}", "weight", "encoding", "kind")
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
        text = decode(data, where, options.encoding or (declared[1].decode() if declared else None))
        return read_graphml(text.lstrip(), name, where, options)
    if suffix in (".stp", ".gr") or looks_like_steiner(start):
        options.allow(f"the graph file {where}", "encoding")
        return read_steiner(decode(data, where, options.encoding, names=False), name, where)
    if suffix in (".tsp", ".atsp") or looks_like_tsplib(start):
        options.allow(f"the TSPLIB file {where}", "encoding")
        return read_tsplib(decode(data, where, options.encoding, names=False), name, where)
    options.allow(f"the text file {where}", "weight", "decimal", "encoding", "kind")
    return read_table(read_delimited(decode(data, where, options.encoding), where), name, options)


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
    if _is_a(source, "pandas", "DataFrame"):
        options.allow("a frame", "weight", "decimal", "kind")
        return read_frame(source, options)
    if isinstance(source, Mapping):
        options.allow("a mapping", *(["kind"] if options.kind == "sites" else []))
        return read_mapping(source)
    if not isinstance(source, list | tuple) and not hasattr(source, "__array__"):
        raise InputError(
            f"An instance cannot be read from {type(source).__name__}; give a name, a path, a graph, "
            "a frame or an array."
        )
    options.allow("an array", "kind")
    return read_link_rows(source, options) if options.kind == "links" else read_array(source, options.kind)
