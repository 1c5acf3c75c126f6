"""Simplex-structured matrix factorization by facets: geometry on any real matrix, with no text."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fpi_topics.ssmf.bfpi import BFPI
    from fpi_topics.ssmf.conditions import check_facet_conditions
    from fpi_topics.ssmf.gfpi import GFPI
    from fpi_topics.ssmf.scaling import from_simplex_scale, to_simplex_scale
    from fpi_topics.ssmf.synthetic import make_rank_deficient, make_simplex

__all__ = [
    "BFPI",
    "GFPI",
    "check_facet_conditions",
    "from_simplex_scale",
    "make_rank_deficient",
    "make_simplex",
    "to_simplex_scale",
]

# Names resolve on first use: the text fit imports this package on every run, and needs few of them.
_MODULES = {
    "BFPI": "bfpi",
    "GFPI": "gfpi",
    "check_facet_conditions": "conditions",
    "from_simplex_scale": "scaling",
    "make_rank_deficient": "synthetic",
    "make_simplex": "synthetic",
    "to_simplex_scale": "scaling",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
