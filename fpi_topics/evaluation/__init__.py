"""Measures of topics and of factorizations, on plain arrays."""

from fpi_topics.evaluation.agreement import match_topics, nmi, purity, stability
from fpi_topics.evaluation.completion import perplexity
from fpi_topics.evaluation.recovery import reconstruction_error, spectral_angle, vertex_error
from fpi_topics.evaluation.top_words import coherence, diversity, document_coherence

__all__ = [
    "coherence",
    "diversity",
    "document_coherence",
    "match_topics",
    "nmi",
    "perplexity",
    "purity",
    "reconstruction_error",
    "spectral_angle",
    "stability",
    "vertex_error",
]
