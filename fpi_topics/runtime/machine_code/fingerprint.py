"""A name for a kernel's machine code, which changes with anything that the code depends on."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from fpi_topics.runtime.machine_code.calling import UnsuitableError, llvm
from fpi_topics.runtime.references import Deferred, names_in

# Numba has its own versions of what these hold.
KNOWN_TO_NUMBA = ("builtins", "math", "numpy", "operator", "_operator")
# These change no code, and joblib sets the second in its workers.
IDLE_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


def fingerprint(function: Callable[..., Any], *details: object) -> str:
    """A hash of the function, the subroutines and constants that it uses, the tools and the processor."""
    settings = sorted(
        item for item in os.environ.items() if item[0].startswith("NUMBA_") and item[0] not in IDLE_SETTINGS
    )
    parts = [_tools(), settings, details, *_describe(function, (), set())]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def _tools() -> list[object]:
    binding = llvm()
    processor = (
        binding.get_process_triple(),
        binding.get_host_cpu_name(),
        binding.get_host_cpu_features().flatten(),
    )
    # Asking Numba for its version would import it. Installing another one renews its files.
    installed = [
        (stat.st_size, stat.st_mtime) for stat in (_file(name).stat() for name in ("numba", "llvmlite"))
    ]
    return [sys.version, np.__version__, processor, installed, _sources(Path(__file__).parent)]


def _describe(value: Any, names: tuple[str, ...], met: set[int]) -> Iterator[object]:
    """Numba freezes the values of globals into code. Of a module, it takes only the ``names`` mentioned."""
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    if value is None or value is ... or isinstance(value, int | float | complex | str | bytes):
        yield type(value), value
    elif isinstance(value, np.ndarray | np.generic):
        yield value.dtype, value.shape, value.strides, _hash(value.tobytes())
    elif isinstance(value, tuple | frozenset):
        yield type(value), getattr(value, "_fields", None), len(value)
        for member in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(member, names, met)
    elif isinstance(value, Deferred):
        yield value.name, _sources(_file(value.module).parent)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames
        yield from _describe(value.co_consts, names, met)
    elif home and home.partition(".")[0] in KNOWN_TO_NUMBA:
        yield home, value.__name__
    elif isinstance(value, FunctionType) and not value.__closure__:
        yield value.__module__, value.__qualname__, vars(value)
        if id(value) not in met:
            met.add(id(value))
            names = names_in(value.__code__)
            yield from _describe((value.__code__, value.__defaults__), names, met)
            yield from _describe_members(value.__globals__, names, met)
    elif isinstance(value, ModuleType):
        yield from _describe_members(vars(value), names, met)
    else:
        raise UnsuitableError(f"a change to {value!r} would go unnoticed")


def _describe_members(space: dict[str, Any], names: tuple[str, ...], met: set[int]) -> Iterator[object]:
    for name in names:
        if name in space:
            yield name
            yield from _describe(space[name], names, met)


def _file(module: str) -> Path:
    if not (spec := find_spec(module)) or not spec.origin:
        raise UnsuitableError(f"{module} is not installed")
    return Path(spec.origin)


@cache
def _sources(folder: Path) -> list[str]:
    return [_hash(path.read_bytes()) for path in sorted(folder.glob("*.py"))]


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
