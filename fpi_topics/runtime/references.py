"""What a kernel refers to. Subroutines and intrinsics become Numba's objects only when it is compiled."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import CodeType, FunctionType
from typing import Any

# The attribute that marks a function as a subroutine, and holds Numba's options for it.
OPTIONS = "subroutine_options"


@dataclass(frozen=True)
class Deferred:
    """A name in a module that imports Numba."""

    module: str
    name: str


def names_in(code: CodeType) -> tuple[str, ...]:
    """The globals and attributes that some code mentions, with those of the functions inside it."""
    inner = (name for part in code.co_consts if isinstance(part, CodeType) for name in names_in(part))
    return (*code.co_names, *inner)


def for_numba(function: Any) -> Callable[..., Any]:
    """A copy of the function whose globals Numba can compile."""
    space = dict(function.__globals__)
    for name in space.keys() & names_in(function.__code__):
        if isinstance(value := space[name], Deferred):
            space[name] = getattr(import_module(value.module), value.name)
        elif isinstance(value, FunctionType) and hasattr(value, OPTIONS):
            space[name] = _compiled_subroutine(value)
    return FunctionType(function.__code__, space, None, function.__defaults__, function.__closure__)


@cache
def _compiled_subroutine(function: FunctionType) -> Any:
    import numba

    return numba.njit(**getattr(function, OPTIONS))(for_numba(function))
