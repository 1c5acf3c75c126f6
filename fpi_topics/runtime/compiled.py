"""The one place that sets Numba's options, so that trouble with Numba costs speed and nothing else.

A kernel is compiled on first use, and its `machine_code` is cached for runs that never import Numba. Where
that cannot be done, Numba calls and caches it. If a cache cannot be used, the kernel is compiled without one.
If it cannot be compiled, or Numba is switched off, its plain version runs. The last two are logged once, as
warnings.
"""

import logging
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, update_wrapper
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from fpi_topics.runtime.machine_code import store
from fpi_topics.runtime.machine_code.calling import Code, Linked, UnsuitableError, kind_of
from fpi_topics.runtime.machine_code.fingerprint import fingerprint
from fpi_topics.runtime.references import OPTIONS, Deferred, for_numba

Function = Callable[..., Any]

# Reordered sums let loops use vector instructions. No kernel is threaded, so results still repeat.
FAST_MATH = {"fastmath": True, "error_model": "numpy"}
# Object files are read as 64-bit ELF, and linked with the C library of the process.
KEEPS_MACHINE_CODE = sys.platform == "linux" and sys.maxsize > 2**32

logger = logging.getLogger(__name__)
_lock = threading.RLock()
_said: set[str] = set()


def kernel(*, plain: Function | None = None, fast_math: bool = False) -> Callable[[Function], Function]:
    """Compile a function that Python calls, with positional arguments. It runs without Python's lock.

    ``plain`` takes the same arguments and needs no Numba. By default it is the function itself, interpreted.
    """

    def decorate(function: Function) -> Function:
        options = {"nogil": True, **(FAST_MATH if fast_math else {})}
        return update_wrapper(_Kernel(function, plain or partial(_interpret, function), options), function)

    return decorate


def subroutine(*, inline: bool = False) -> Callable[[Function], Function]:
    """Compile a function that only kernels call, by its bare name. It is cached as a part of them."""

    def decorate(function: Function) -> Function:
        setattr(function, OPTIONS, {"inline": "always" if inline else "never"})
        return function

    return decorate


def intrinsics(module: str, *names: str) -> list[Any]:
    """Names for kernels to call, from a module that needs Numba and is imported only to compile them."""
    return [Deferred(module, name) for name in names]


class _Kernel:
    """For each combination of argument types, the cached machine code or else a `_NumbaKernel`."""

    def __init__(self, function: Function, plain: Function, options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._by_numba = _NumbaKernel(function, plain, options)
        self._versions: dict[tuple[Any, ...], Function] = {}

    def __call__(self, *arguments: Any) -> Any:
        kinds = tuple(map(kind_of, arguments))
        if kinds not in self._versions:
            with _lock:
                if kinds not in self._versions:
                    self._versions[kinds] = self._version(kinds, arguments)
        return self._versions[kinds](*arguments)

    def _version(self, kinds: tuple[Any, ...], arguments: tuple[Any, ...]) -> Function:
        source = Path(self._function.__code__.co_filename)
        try:
            if KEEPS_MACHINE_CODE and all(kinds) and source.is_file():
                key = fingerprint(self._function, self._options, kinds)
                paths = store.places(source, f"{source.stem}.{self._function.__name__}-{key}.kernel")
                if (code := self._code(paths, arguments)).binary:
                    return Linked(code, kinds)
        except (
            Exception
        ) as error:  # If the fault is the kernel's or Numba's, it recurs there and is reported.
            logger.debug("%s is left to Numba:", self._function.__name__, exc_info=error)
        return self._by_numba

    def _code(self, paths: list[Path], arguments: tuple[Any, ...]) -> Code:
        try:
            if code := store.read(paths):
                return code
        except store.DamagedError as error:
            _report_uncached("it is damaged", error)
        if _obstacle():
            return store.NO_CODE
        from fpi_topics.runtime.machine_code.building import build

        try:
            code = build(for_numba(self._function), self._options, arguments)
        except UnsuitableError as error:
            logger.debug("%s is left to Numba:", self._function.__name__, exc_info=error)
            code = store.NO_CODE
        try:
            store.write(paths, code)
        except OSError as error:
            _report_uncached(error.strerror or "it cannot be written to", error)
        return code


class _NumbaKernel:
    """A kernel as Numba calls and caches it, or else its plain version."""

    def __init__(self, function: Function, plain: Function, options: dict[str, Any]) -> None:
        self._function, self._plain, self._options = function, plain, options
        self._version: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self._version is None:
            with _lock:
                self._version = self._version or self._first_version()
        version = self._version
        if version is self._plain:
            return version(*arguments)
        try:
            return version(*arguments)
        except Exception as error:
            signature = tuple(map(_numba().typeof, arguments))
            # Numba compiles, then saves, then runs. Only saving raises OSError once it has compiled.
            if signature in version.signatures and not isinstance(error, OSError):
                raise
            with _lock:
                if self._version is version:
                    self._version = self._next_version(signature, error)
        return self(*arguments)

    def _compiled(self, *, cache: bool) -> Any:
        return _numba().njit(cache=cache, **self._options)(for_numba(self._function))

    def _first_version(self) -> Any:
        if _obstacle():
            _report_uncompiled()
            return self._plain
        try:
            for_numba(self._function)
        except (
            Exception
        ) as error:  # Intrinsics reach into Numba, and a new release may break them in any way.
            _report_uncompiled(error)
            return self._plain
        try:
            return self._compiled(cache=True)
        except (RuntimeError, OSError) as error:
            _report_uncached("no folder for it can be written to", error)
            return self._compiled(cache=False)

    def _next_version(self, signature: tuple[Any, ...], error: Exception) -> Any:
        """What to run after ``error``. If the kernel compiles without a cache, the cache was at fault."""
        uncached = self._compiled(cache=False)
        try:
            uncached.compile(signature)
        except Exception as cause:
            _report_uncompiled(cause)
            return self._plain
        with suppress(Exception):
            self._compiled(cache=True).recompile()  # Empties a damaged index, for the next run to fill.
        _report_uncached(getattr(error, "strerror", None) or "it is damaged", error)
        return uncached


def _numba() -> Any:
    return import_module("numba")


@cache
def _obstacle() -> str:
    """Why Numba compiles nothing, if that is so."""
    try:
        return "NUMBA_DISABLE_JIT is set" if _numba().config.DISABLE_JIT else ""
    except Exception as error:  # A Numba that does not suit this NumPy or this processor fails in many ways.
        return f"Numba cannot be loaded ({error})"


def _interpret(function: Function, *arguments: Any) -> Any:
    """Run a kernel as Python, with Numba's arithmetic: integers have 64 bits, and wrap around in silence."""
    widened = [
        value.astype(np.int64)
        if isinstance(value, np.ndarray) and value.dtype.kind in "iu" and value.itemsize < 8
        else value
        for value in arguments
    ]
    with np.errstate(over="ignore"):
        result = function(*widened)
    for value, wide in zip(arguments, widened, strict=True):
        if wide is not value and value.flags.writeable:
            value[...] = wide
    return result


def _report_uncompiled(cause: Exception | None = None) -> None:
    reason = _obstacle() or f"Numba {_numba().__version__} cannot compile them ({type(cause).__name__})"
    _say_once(
        "uncompiled",
        f"The inner loops run uncompiled, because {reason}. This is several times slower, and rounds "
        "differently.",
        cause,
    )


def _report_uncached(reason: str, cause: Exception) -> None:
    _say_once(
        "uncached",
        f"The cache of compiled code cannot be used ({reason}), so this run takes some seconds more to "
        "compile. If this recurs, set NUMBA_CACHE_DIR to a folder that you can write to.",
        cause,
    )


def _say_once(subject: str, message: str, cause: Exception | None) -> None:
    """Logged, since a filter for warnings could swallow the one mention, or turn it into an error."""
    import multiprocessing

    with _lock:
        # A worker process leaves it to its parent, which meets the same trouble.
        if subject not in _said and multiprocessing.parent_process() is None:
            _said.add(subject)
            logger.warning(message)
            logger.debug("The cause:", exc_info=cause)
