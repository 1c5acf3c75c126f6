"""Settings that make a short process faster, and that only the command line's own may have."""

import ctypes
import sys
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

# SciPy copies every name in NumPy, which imports these. They take as long as NumPy itself.
RARELY_USED = ("f2py", "testing", "polynomial")

# glibc's names for the size from which memory is mapped anew, and for how much free memory is kept.
M_MMAP_THRESHOLD, M_TRIM_THRESHOLD = -3, -1
MAPPED_FROM, KEPT_FREE = 32 * 2**20, 128 * 2**20


class _Unopened(ModuleType):
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self.__name__), name)


def keep_freed_memory() -> None:
    """Have the allocator reuse the arrays that each pass frees, since fresh pages are slow to come by."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            allocator = ctypes.CDLL(None)
            allocator.mallopt(M_MMAP_THRESHOLD, MAPPED_FROM)
            allocator.mallopt(M_TRIM_THRESHOLD, KEPT_FREE)


def defer_numpy_extras() -> None:
    """Give NumPy stand-ins that import these parts on first use. Only for a process that is all ours."""
    numpy = import_module("numpy")
    for name in RARELY_USED:
        vars(numpy).setdefault(name, _Unopened(f"numpy.{name}"))
