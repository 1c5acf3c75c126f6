"""The errors and warnings that the package raises on purpose."""

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause and the remedy."""


class MissingExtraError(ImportError):
    """A feature needs an optional package that is not installed."""


class SolverError(RuntimeError):
    """A solver crashed or returned nothing usable."""


class TopicWarning(UserWarning):
    """A result was produced, but there is a reason to look at it twice."""


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional module, or say which extra provides it and what needs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}. Install the '{extra}' extra: "
            f"pip install '.[{extra}]' in the fpi_topics folder."
        ) from error
