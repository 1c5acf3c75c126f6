"""Topic models from the facets of the document simplex."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fpi_topics.corpus import Corpus, read_corpus, stream_corpus
    from fpi_topics.errors import InputError, TopicWarning
    from fpi_topics.model import TopicModel
    from fpi_topics.ssmf import BFPI, GFPI

__version__ = "0.1.0"
__all__ = [
    "BFPI",
    "GFPI",
    "Corpus",
    "InputError",
    "TopicModel",
    "TopicWarning",
    "read_corpus",
    "stream_corpus",
]

# Names resolve on first use, so that importing the package (and `--help`) loads nothing heavy.
_HOMES = {
    "BFPI": "ssmf",
    "GFPI": "ssmf",
    "Corpus": "corpus",
    "read_corpus": "corpus",
    "stream_corpus": "corpus",
    "InputError": "errors",
    "TopicWarning": "errors",
    "TopicModel": "model",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
