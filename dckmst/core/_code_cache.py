"""Machine code on disk, keyed on everything that went into it.

numba's own cache watches only a kernel's own file, and numbers its entries in an index that two processes
can overwrite. Here an entry is one file, named for its content: the loaded code of the kernel and of all
that it calls, the constants that they read, the types of its arguments, the libraries and the processor.
So no edit or upgrade leaves stale code, and an edit elsewhere compiles nothing anew.
"""

import dis
import enum
import hashlib
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize, types

from ._files import write_atomically

_PYTHON = sys.implementation.cache_tag


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _blocks(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the comprehensions and functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def _is_own_module(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in (
        "math",
        "numba",
        "numpy",
    )


def _describe_function(function: FunctionType, seen: set[object]) -> list[object]:
    """What a function does and reads, without its line numbers, comments and docstring."""
    parts: list[object] = [function.__module__, function.__qualname__]
    if function in seen:
        return parts
    seen.add(function)
    reads: list[object] = [
        function.__defaults__,
        *(cell.cell_contents for cell in function.__closure__ or ()),
    ]
    for code in _blocks(function.__code__):
        parts += [code.co_argcount, code.co_varnames, code.co_exceptiontable]
        for step in dis.get_instructions(code):
            parts.append(step.opcode)
            if step.opcode in dis.hasconst:
                reads.append(code.co_consts[step.arg or 0])
                continue
            parts.append(step.argval)
            if step.opname == "LOAD_GLOBAL":
                reads.append(function.__globals__.get(step.argval))
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and _is_own_module(reads[-1]):
                reads.append(vars(reads[-1]).get(step.argval))
    return parts + [_describe(value, seen) for value in reads]


def _describe(value: Any, seen: set[object]) -> object:
    """A value that machine code may depend on, in a form whose `repr` is the same in every process."""
    if hasattr(value, "py_func"):
        return [getattr(value, "targetoptions", None), _describe_function(value.py_func, seen)]
    if isinstance(value, types.BaseTuple):
        return [_describe(getattr(value, "instance_class", None), seen), _describe(tuple(value), seen)]
    if isinstance(value, tuple):
        return [_describe(type(value), seen), *(_describe(item, seen) for item in value)]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return [value.dtype, value.shape, value.tobytes()]
    if isinstance(value, enum.EnumType):
        return list(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return value.co_name
    if hasattr(value, "__qualname__"):
        layout = [getattr(value, name, None) for name in ("__module__", "_fields", "_field_defaults")]
        return [value.__qualname__, *layout]
    return value


class CodeCache(caching.NullCache):
    """The cache of one kernel. It is read from every folder, and written to the first that allows it."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._function = dispatcher.py_func
        self._source = Path(self._function.__code__.co_filename)
        self._name = f"{self._source.stem}.{self._function.__name__}"

    @cached_property
    def _folders(self) -> list[Path]:
        """`NUMBA_CACHE_DIR` if that is set, then beside the source, then the user's cache folder."""
        branch = f"{self._source.parent.name}-{_digest(str(self._source.parent))}"
        chosen = [Path(numba.config.CACHE_DIR, branch)] if numba.config.CACHE_DIR else []
        own = platformdirs.user_cache_path("dckmst", appauthor=False) / "kernels" / branch
        return [*chosen, self._source.parent / "__pycache__", own]

    @cached_property
    def _version(self) -> str:
        return _digest(_describe(self._dispatcher, set()), numba.__version__, np.__version__)

    def _file(self, signature: Any, codegen: Any) -> str:
        arguments = tuple(getattr(signature, "args", signature))
        variant = _digest(_describe(arguments, set()), codegen.magic_tuple(), numba.config.BOUNDSCHECK)
        return f"{self._name}.{self._version}.{variant}.{_PYTHON}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file(sig, target_context.codegen())
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / name).read_bytes()
                checksum, payload = content[:32], content[32:]
                if checksum == hashlib.sha256(payload).digest():  # Damaged machine code would crash.
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # The code holds addresses in this process.
            return
        payload = serialize.dumps(cres._reduce())
        content = hashlib.sha256(payload).digest() + payload
        for folder in self._folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                write_atomically(folder / self._file(sig, cres.codegen), content)
                return self._clear_old(folder)

    def _clear_old(self, folder: Path) -> None:
        """Remove this kernel's earlier versions, kernels that are gone, and what release 1.0 cached."""
        old = list(folder.glob(f"{self._source.stem}.*.nb[ic]"))
        for path in folder.glob(f"*.*.*.*.{_PYTHON}.kernel"):
            module, name, version = path.name.split(".")[:3]
            if module != self._source.stem:
                gone = not self._source.with_stem(module).exists()
            elif name != self._function.__name__:
                gone = name not in self._function.__globals__
            else:
                gone = version != self._version
            if gone:
                old.append(path)
        for path in old:
            with suppress(OSError):
                path.unlink()
