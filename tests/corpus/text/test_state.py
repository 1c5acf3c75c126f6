import json

import pytest

from fpi_topics.corpus.text import TextSettings, Vectorizer, vocabulary
from fpi_topics.errors import InputError


def reloaded(vectorizer, **arguments):
    return Vectorizer.from_state(json.loads(json.dumps(vectorizer.to_state())), **arguments)


@pytest.mark.parametrize(
    "settings",
    [{}, {"stop_words": ["the"], "max_df": 0.3, "min_df": 2}, {"phrases": True, "word_forms": "stem"}],
)
@pytest.mark.parametrize("form", [str, str.split])
def test_a_loaded_vectorizer_counts_as_the_original(fit, news, scrambled, settings, form, monkeypatch):
    original, _ = fit([form(text) for text in news[:150] + scrambled[:200]], **settings)
    monkeypatch.setattr(vocabulary, "stop_words_of", lambda language: frozenset(["police"]))
    loaded = reloaded(original)
    assert (loaded.settings, loaded.lexicon) == (original.settings, original.lexicon)
    assert loaded.sequences(news[150:])[0].tolist() == original.sequences(news[150:])[0].tolist()


def test_a_given_vocabulary_is_saved_in_its_order():
    loaded = reloaded(
        Vectorizer.from_vocabulary(["york", "New_York", "run"], TextSettings(word_forms="stem"))
    )
    assert loaded.transform(["running in new york"]).toarray().tolist() == [[0, 1, 1]]


def test_the_segmenter_is_saved(fit):
    pytest.importorskip("rjieba")
    assert reloaded(fit(["北京今天下雨了"])[0]).transform(["北京下雨"]).sum() == 2


def test_a_tokenizer_has_to_be_given_again(fit):
    original, counts = fit(["A b", "b"], tokenizer=str.split, min_df=1)
    assert (reloaded(original, tokenizer=str.split).transform(["A b", "b"]) != counts).nnz == 0
    without = reloaded(reloaded(original))
    assert (without.transform([["A", "b"], ["b"]]) != counts).nnz == 0
    for use in (lambda: without.transform(["A b"]), lambda: without.spans("A b")):
        with pytest.raises(InputError, match="your own tokenizer"):
            use()


def test_every_damaged_member_is_refused(fit, news):
    state = fit(news[:100], phrases=True)[0].to_state()
    for name in state:
        for wrong in (None, "text", -1, [3], [[["a"]]], {"word": 10**6}, {"word": 0.5}):
            with pytest.raises(InputError, match="damaged"):
                Vectorizer.from_state({**state, name: wrong})
    for wrong in ([], {}, {**state, "words": ["twice", "twice"]}):
        with pytest.raises(InputError, match="damaged"):
            Vectorizer.from_state(wrong)
    with pytest.raises(InputError, match="newer"):
        Vectorizer.from_state({**state, "version": 3})
