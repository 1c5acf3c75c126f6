"""Topics and proportions from counts and embeddings together. A fit without embeddings imports none of it."""

from fpi_topics.corpus.embeddings import check_embeddings
from fpi_topics.topics.meaning.evidence import facets_near
from fpi_topics.topics.meaning.fit import add_meaning
from fpi_topics.topics.meaning.inference import JointInference
from fpi_topics.topics.meaning.landmarks import Meaning, estimate_meaning, no_meaning, with_added_topics
from fpi_topics.topics.meaning.passes import summarise_jointly

__all__ = [
    "JointInference",
    "Meaning",
    "add_meaning",
    "check_embeddings",
    "estimate_meaning",
    "facets_near",
    "no_meaning",
    "summarise_jointly",
    "with_added_topics",
]
