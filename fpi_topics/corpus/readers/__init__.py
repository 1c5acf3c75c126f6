"""Any input to a `Corpus`. Documents only ever move to the right:

    paths -> folders -> archives -> streams -> decoding -> formats/ -> tables/ -> Corpus -> batches
    frames, dicts and records ------------------------------> frames -> tables/ -> Corpus -> batches
    texts, tokens and matrices --------------------------------------> objects -> Corpus -> batches

There are three ways in, none of which calls one named before it: `iterables.batches_of` for what may not
fit in memory, `objects.as_corpus` for whatever else a model is given, and `sources` for what is to be read.
"""

from fpi_topics.corpus.readers.preview import files_read, input_size
from fpi_topics.corpus.readers.sources import read_corpus, stream_corpus

__all__ = ["files_read", "input_size", "read_corpus", "stream_corpus"]
