"""Files to documents to tokens to counts."""

from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.readers import read_corpus, stream_corpus

__all__ = ["Corpus", "read_corpus", "stream_corpus"]
