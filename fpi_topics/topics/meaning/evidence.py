"""The facets of topics that the embeddings regrouped, so that each topic has evidence of its own."""

import numpy as np

from fpi_topics.topics.facets.joint_search import search_near
from fpi_topics.topics.facets.simplex import Simplex, count_support
from fpi_topics.topics.facets.support import FacetSupport, describe_support
from fpi_topics.topics.projection import project_corpus
from fpi_topics.topics.spectrum import Spectrum
from fpi_topics.topics.weighting import WeightedCorpus


def facets_near(topics: np.ndarray, corpus: WeightedCorpus, spectrum: Spectrum) -> list[FacetSupport]:
    """Search the counts for the crowded facet opposite each of ``topics``, and count its documents."""
    projection, sample = project_corpus(corpus, spectrum.spanned_by(topics), len(topics))
    simplex = Simplex.bounded_by(search_near(topics, projection, sample), projection, sample)
    return [
        describe_support(census, 0.0, len(topics), "search", optimal=False)
        for census in corpus.blocks.sum(count_support, simplex)
    ]
