"""Documents to tokens to counts.

`Vectorizer.fit_transform` is these steps over documents in memory. A caller whose documents are on disk or
on a cluster runs the same steps, and gets the same vocabulary and counts however it cuts the batches.

1. ``tokenize = vectorizer.start_fit(sample)``. The sample only shows whether the script needs a word
   segmenter. Step 3 checks that choice against the whole corpus, and refuses if the sample misled.
2. ``batch = tokenize(documents)`` for each batch, anywhere: `Tokenizer` is stateless and pickles. This is
   the only step that reads text. A `TokenBatch` holds the tokens as int32 over its own words, and
   is kept (in memory, in a file, on a worker) for the next steps.
3. ``vectorizer.fit_batches(map_batches)``, where ``map_batches(function, *arguments)`` yields
   ``function(batch, *arguments)`` for every batch. The functions pickle, and return a `Tally`, whose size
   is that of the batch's vocabulary. The merged tally is bounded (`tally.gather`); the language, the stop
   words and the cut-offs follow from it. One round is enough by default; phrases add three, word forms one,
   a second language or an entry of several words up to two, and a round that meets over a million
   distinct items is run twice.
4. ``vectorizer.lexicon.counts(batch)`` puts a batch into the final columns, anywhere: `Lexicon` pickles.

New documents take ``vectorizer.lexicon.counts(vectorizer.tokenizer(documents))``.
"""

from fpi_topics.corpus.text.settings import TextSettings
from fpi_topics.corpus.text.vectorizer import Vectorizer

__all__ = ["TextSettings", "Vectorizer"]
