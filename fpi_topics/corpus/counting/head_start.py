"""Tokenise a file's first batch in another process, while this one reads on."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from copy import copy

from fpi_topics.corpus.counting.counted import Wishes
from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.passages import Passages
from fpi_topics.corpus.readers.batches import BATCH_DOCUMENTS
from fpi_topics.corpus.text.batch import TokenBatch, join_batches
from fpi_topics.corpus.text.detection import all_stop_words
from fpi_topics.corpus.text.tokenizer import Tokenizer
from fpi_topics.corpus.text.vectorizer import token_batches
from fpi_topics.runtime.forks import in_fork, n_processes


class HeadStart(ExitStack):
    """A guess at how the corpus will be read. It is used only if the whole corpus bears it out."""

    def __init__(self, wishes: Wishes) -> None:
        super().__init__()
        self._wishes = wishes
        self._guess: tuple[Tokenizer, Callable[[], TokenBatch]] | None = None

    def watch(self, batches: Iterator[Corpus]) -> Iterator[Corpus]:
        """The same batches. Work on the first begins if it is full, and so probably not the last."""
        for number, batch in enumerate(batches):
            if not number and len(batch) == BATCH_DOCUMENTS and batch.texts and n_processes() > 1:
                tokenize = copy(self._wishes.vectorizer).start_fit(batch.texts)
                if not tokenize.segmenters:
                    self._guess = tokenize, self.enter_context(in_fork(tokenize, batch.texts))
            yield batch

    def batches(self, tokenize: Tokenizer, rows: Corpus) -> list[TokenBatch]:
        """The tokens of all the rows."""
        if self._guess is None or self._guess[0] != tokenize or isinstance(rows, Passages):
            self.close()
            return list(token_batches(tokenize, rows))
        assert rows.texts is not None
        head, rest = rows.texts[:BATCH_DOCUMENTS], rows.texts[BATCH_DOCUMENTS:]
        is_much = sum(map(len, rest)) > 2 * sum(map(len, head))
        first, *others = token_batches(tokenize, rest) if is_much else [tokenize(rest)]
        all_stop_words()  # Needed next, and the other process is often not done yet.
        return [join_batches([self._guess[1](), first]), *others]
