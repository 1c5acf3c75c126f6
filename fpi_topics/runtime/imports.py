"""Put off imports that the command line would otherwise make and never use."""

from importlib import import_module
from types import ModuleType
from typing import Any

# SciPy copies every name in NumPy, which imports these. They take as long as NumPy itself.
RARELY_USED = ("f2py", "testing", "polynomial")


class _Unopened(ModuleType):
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self.__name__), name)


def defer_numpy_extras() -> None:
    """Give NumPy stand-ins that import these parts on first use. Only for a process that is all ours."""
    numpy = import_module("numpy")
    for name in RARELY_USED:
        vars(numpy).setdefault(name, _Unopened(f"numpy.{name}"))
