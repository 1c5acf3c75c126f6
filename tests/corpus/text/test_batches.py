"""The batch-wise steps give one result, however the documents are cut and wherever the steps run."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics.corpus.text import TextSettings, Vectorizer, tally, vectorizer
from fpi_topics.errors import InputError


def sent(thing):
    return pickle.loads(pickle.dumps(thing))


def fit_in_batches(documents, cuts, **settings):
    """As on a cluster: everything travels by pickle, and the batches answer in another order."""
    fitted = Vectorizer(TextSettings(**settings))
    parts = [documents[start:stop] for start, stop in pairwise([0, *cuts, len(documents)])]
    tokenize = sent(fitted.start_fit(parts[0]))
    batches = [sent(tokenize(part)) for part in parts]
    fitted.fit_batches(lambda f, *args: (sent(sent(f)(batch, *sent(args))) for batch in reversed(batches)))
    return fitted, sp.vstack([sent(fitted.lexicon).counts(batch) for batch in batches])


@pytest.mark.parametrize("settings", [{}, {"max_words": 300}, {"phrases": True, "word_forms": "stem"}])
@pytest.mark.parametrize("cuts", [[1, 1, 2, 150], list(range(40, 400, 40))])
def test_any_batching_gives_the_same_vocabulary_and_counts(fit, news, scrambled, settings, cuts):
    documents = ["Der Mann und die Frau sind nicht da", *news, *scrambled[:100]]
    whole, counts = fit(documents, **settings)
    batched, batched_counts = fit_in_batches(documents, cuts, **settings)
    assert batched.to_state() == whole.to_state()
    assert (batched_counts != counts).nnz == 0


def test_large_input_is_cut_into_batches(fit, news, monkeypatch):
    whole, counts = fit(news)
    ids, offsets = whole.sequences(news)
    monkeypatch.setattr(vectorizer, "BATCH_CHARACTERS", 50_000)
    assert (fit(news)[1] != counts).nnz == 0
    assert all(map(np.array_equal, whole.sequences(news), (ids, offsets)))


@pytest.mark.parametrize("cuts", [[], [150], list(range(10, 300, 10))])
def test_past_its_capacity_a_tally_is_exact_for_the_frequent_words(news, monkeypatch, cuts):
    tokenize = Vectorizer().start_fit(news)
    exact = tokenize(news).tally()
    frequent = exact.where(exact.documents > exact.documents.sum() / 801)
    monkeypatch.setattr(tally, "CAPACITY", 800)
    batches = [tokenize(news[start:stop]) for start, stop in pairwise([0, *cuts, len(news)])]
    bounded = tally.gather(tally.map_over(batches), type(batches[0]).tally)
    assert 50 < len(frequent.items) < 800 < len(exact.items)
    assert sorted(zip(bounded.items, bounded.counts.tolist(), strict=True)) == sorted(
        zip(frequent.items, frequent.counts.tolist(), strict=True)
    )
    assert bounded.commonest_spellings() == frequent.commonest_spellings() != {}


def test_a_sample_that_misleads_about_the_script_is_refused():
    with pytest.raises(InputError, match=r"Chinese.*--language"):
        fit_in_batches(["the first text"] + ["北京今天下雨了"] * 20, [1])
