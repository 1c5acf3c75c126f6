import sys

import pytest

from fpi_topics.corpus.text import forms
from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.phrases import join_phrases
from fpi_topics.corpus.text.tokenizer import Tokenizer
from fpi_topics.errors import InputError, MissingExtraError


def test_a_stem_is_shown_as_its_commonest_form(fit):
    vectorizer, counts = fit(["the companies in C++", "companies of a company"], word_forms="stem", min_df=1)
    assert vectorizer.vocabulary == ["c++", "companies"]
    assert counts.toarray().tolist() == [[1, 1], [0, 2]]
    assert vectorizer.word_id("Company") == 1


def test_cut_offs_count_a_document_once_for_all_its_forms(fit):
    documents = ["runs running walks", "walking", "walked"]
    assert fit(documents, word_forms="stem", min_df=2, language="en")[0].vocabulary == ["walked"]


def test_a_form_that_the_corpus_lacked_is_counted(fit):
    vectorizer, _ = fit(["Die Häuser und das Haus"], word_forms="stem", language="de")
    assert vectorizer.transform(["des Hauses"]).toarray().tolist() == [[1]]


def test_an_extra_stop_word_goes_in_all_its_forms(fit):
    vectorizer, _ = fit(["the game and the games of players"], word_forms="stem", extra_stop_words=["game"])
    assert vectorizer.vocabulary == ["players"]


def test_a_lemma_is_shown_only_if_the_corpus_has_it(fit):
    pytest.importorskip("simplemma")
    vectorizer, counts = fit(["the mice and the mice of a mouse, and geese"], word_forms="lemma")
    assert vectorizer.vocabulary == ["geese", "mouse"]
    assert counts.toarray().tolist() == [[1, 3]]


def test_word_forms_that_cannot_be_had_are_refused(fit, monkeypatch):
    with pytest.raises(InputError, match="no stemmer for Polish"):
        fit(["szkoła"], word_forms="stem", language="pl")
    with pytest.raises(InputError, match="language is not clear"):
        fit([["w1", "w2"]], word_forms="stem")
    forms.reducer.cache_clear()
    monkeypatch.setitem(sys.modules, "simplemma", None)
    with pytest.raises(MissingExtraError, match="'lemmas' extra"):
        fit(["the mice"], word_forms="lemma")


def test_phrases_of_two_and_three_words_are_found_in_news(fit, news):
    vectorizer, _ = fit(news, phrases=True)
    assert {"new york", "prime minister", "new south wales", "osama bin laden"} <= set(vectorizer.vocabulary)
    text = "The Prime\nMinister of New South Wales"
    assert [text[start:end] for start, end, _ in vectorizer.spans(text)] == [
        "Prime\nMinister",
        "New South Wales",
    ]
    assert (
        vectorizer.word_id("New_York")
        == vectorizer.word_id("new york")
        == vectorizer.vocabulary.index("new york")
    )


@pytest.mark.parametrize(
    ("documents", "joined"),
    [
        (["(New York)"], True),
        (["new-york's"], True),
        (["new. York"], False),
        (["new\n\nYork"], False),
        (["new 2 york"], False),
        (["new in York"], False),
        (["new</h1>York"], False),
        (["new", "york"], False),
    ],
)
def test_a_phrase_does_not_reach_across_a_break(fit, news, documents, joined):
    vectorizer, _ = fit(news[:200], phrases=True)
    assert (vectorizer.word_id("new york") in vectorizer.transform(documents).indices) == joined


def test_of_overlapping_phrases_the_stronger_is_joined():
    batch: TokenBatch = Tokenizer()([list("abcd"), list("ab"), list("xxx")])
    joined = join_phrases(batch, [[("b", "c"), ("a", "b"), ("c", "d"), ("x", "x")]])
    assert [joined.words[i] for i in joined.ids] == ["a", "b c", "d", "a b", "x x", "x"]
    assert joined.offsets.tolist() == [0, 3, 4, 6]


def test_words_of_a_phrase_outside_the_vocabulary_still_count(fit, news):
    vectorizer, _ = fit(news, phrases=True, max_words=100)
    assert vectorizer.word_id("new york") is None
    assert vectorizer.transform(["New York"]).indices.tolist() == [vectorizer.word_id("new")]


def test_a_corpus_without_phrases_keeps_its_words(fit):
    assert fit(["red fox", "brown hen"], phrases=True)[0].vocabulary == ["brown", "fox", "hen", "red"]


def test_an_arabic_stem_does_not_depend_on_the_word_before():
    from nltk.stem.snowball import ArabicStemmer

    words = ["الكتاب", "يكتبون", "والمدرسة", "سيكتبها", "كتابهم", "بالقلم", "فكتبنا", "أبيه", "كحشو"]
    expected = [ArabicStemmer().stem(word) for word in words]
    assert list(map(forms.reducer("stem", "ar"), words)) == expected
