"""Counts, cut-offs, a user's own tokens, and the look-ups."""

import re
from pathlib import Path

import numpy as np
import pytest

from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.errors import InputError


def test_counts_equal_those_of_scikit_learn_on_plain_words(fit, news):
    from sklearn.feature_extraction.text import CountVectorizer

    texts = [" ".join(re.findall("[a-z]+", text.lower())) for text in news]
    vectorizer, counts = fit(texts, stop_words=["the", "of"], min_df=3, max_df=0.4)
    peer = CountVectorizer(stop_words=["the", "of"], min_df=3, max_df=0.4)
    assert (peer.fit_transform(texts) != counts).nnz == 0
    assert vectorizer.vocabulary == peer.get_feature_names_out().tolist()
    assert (counts.format, counts.dtype, counts.indices.dtype) == ("csr", np.float32, np.int32)
    assert all((np.diff(row.indices) > 0).all() for row in counts)


def test_a_document_counts_the_same_alone_and_among_others(fit, news):
    vectorizer, counts = fit(news)
    assert (vectorizer.transform(news) != counts).nnz == 0
    assert (vectorizer.transform(news[7:8]) != counts[7]).nnz == 0


def test_documents_without_words_keep_their_rows(fit):
    vectorizer, counts = fit(
        ["", "red fox", None, " \n", float("nan"), "of the", "red hen", "12 !"], min_df=1
    )
    assert counts.getnnz(axis=1).tolist() == [0, 2, 0, 0, 0, 0, 2, 0]
    assert vectorizer.transform(["unheard words"]).nnz == 0
    assert vectorizer.transform([]).shape == (0, 3)


def test_a_generator_is_read_once(fit, news):
    assert (fit(text for text in news)[1] != fit(news)[1]).nnz == 0


@pytest.mark.parametrize(
    ("n_documents", "length", "least"), [(3, 50, 1), (30, 5, 1), (30, 25, 2), (2100, 25, 3)]
)
def test_the_minimum_adapts_to_few_and_short_documents(fit, news, n_documents, length, least):
    starts = range(0, 7 * length, length)
    pieces = [" ".join(text.split()[start : start + length]) for start in starts for text in news]
    _, counts = fit(pieces[:n_documents])
    assert counts.getnnz(axis=0).min() == least
    assert counts.shape[1] >= 20


def test_a_word_in_half_of_the_documents_stays_and_boilerplate_goes(fit):
    vectorizer, _ = fit(["copyright football goal", "copyright election vote"] * 30)
    assert vectorizer.vocabulary == ["election", "football", "goal", "vote"]


def test_identical_documents_keep_their_words(fit):
    assert fit(["red fox"] * 50)[0].vocabulary == ["fox", "red"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"min_df": 2}, "aa bb cc"),
        ({"min_df": 0.75}, "aa bb"),
        ({"min_df": 1, "max_df": 1}, "dd"),
        ({"min_df": 1, "max_df": 0.5}, "cc dd"),
        ({"min_df": 1, "max_df": 1.0, "max_words": 2}, "aa bb"),
        ({"max_df": 1}, "dd"),
    ],
)
def test_cut_offs_are_numbers_or_shares_of_documents(fit, settings, expected):
    documents = ["aa bb cc dd dd dd dd dd", "aa bb cc", "aa bb", "aa"]
    assert fit(documents, **settings)[0].vocabulary == expected.split()


@pytest.mark.parametrize(
    ("documents", "settings", "cause"),
    [
        ([], {}, "no documents"),
        (["12", "", "http://example.com"], {}, "none of the 3 documents holds a word.*column"),
        (["of the", "and it is"], {}, "every word is a stop word.*stop_words=None"),
        (["red fox", "red hen"], {"min_df": 5}, "commonest word is in 2 of 2. Lower min_df"),
        (["red fox", "red fox"], {"max_df": 0.5}, "Raise max_df"),
        ("one text", {}, "Put a single text in a list"),
        (Path("texts.csv"), {}, "read_corpus"),
        ([b"bytes"], {}, "must be a string or a list of tokens"),
        (["text", 3], {}, "must be a string or a list of tokens, not 3"),
        (["text", ["token"]], {}, "Give all in one form"),
        ([["token", 3]], {}, "Tokens must be strings"),
        (["text"], {"tokenizer": str.lower}, "must return a list of strings"),
        (["text"], {"stop_words": "english"}, "list of words.*language="),
        (["text"], {"extra_stop_words": [1]}, "only strings"),
        (["text"], {"min_df": -1}, "min_df must be"),
        (["text"], {"max_df": 1.5}, "max_df must be"),
        (["text"], {"max_df": float("nan")}, "max_df must be"),
        (["text"], {"min_df": 5, "max_df": 2}, "above max_df"),
        (["text"], {"max_words": 0}, "max_words must be"),
        (["text"], {"word_forms": True}, "'stem' or 'lemma'"),
        (["text"], {"phrases": "yes"}, "True or False"),
        (["text"], {"tokenizer": "spacy"}, "must be a function"),
    ],
)
def test_unusable_input_is_refused_with_its_cause(fit, documents, settings, cause):
    with pytest.raises(InputError, match=cause):
        fit(documents, **settings)


def test_token_lists_are_taken_as_they_are(fit):
    vectorizer, counts = fit(
        [["B", "b", "7", "New York", "<s>"], (), None, np.array(["b", "b", " "])], min_df=1
    )
    assert vectorizer.vocabulary == ["7", "<s>", "B", "New York", "b"]
    assert counts.toarray().tolist() == [[1] * 5, [0] * 5, [0] * 5, [0, 0, 0, 0, 2]]
    assert vectorizer.language is None


def test_token_lists_lose_the_stop_words_of_their_language(fit, news):
    vectorizer, _ = fit([text.split() for text in news])
    assert {"the", "The", "Australia"} & set(vectorizer.vocabulary) == {"Australia"}
    assert vectorizer.sequences([["The", "unheard"]])[0].tolist() == [-1]


def test_a_tokenizer_gives_what_its_token_lists_give(fit):
    texts = ["Red|fox|x", "", "fox|Red hen"]
    vectorizer, counts = fit(texts, tokenizer=lambda text: iter(text.split("|")), min_df=1)
    assert (counts != fit([text.split("|") for text in texts], min_df=1)[1]).nnz == 0
    assert vectorizer.spans("fox|Red hen") == [(0, 3, 2), (4, 11, 1)]


def test_token_lists_meet_a_vocabulary_made_from_text(fit):
    vectorizer, _ = fit(["Straße in the US and France"])
    assert vectorizer.transform([["STRASSE", "US", "France's", "the"]]).toarray().tolist() == [[1, 1, 1]]


def test_text_meets_a_given_vocabulary():
    words = ["Apple", "apple", "new_york", "well-known", "the", "Straße", "us", "york", "york_"]
    vectorizer = Vectorizer.from_vocabulary(words)
    counts = vectorizer.transform(["The APPLE of New York, a well-known US strasse near York"])
    assert vectorizer.vocabulary == words
    assert counts.toarray().tolist() == [[0, 1, 1, 1, 1, 1, 1, 1, 0]]
    assert vectorizer.transform([["Apple", "new", "york"]]).indices.tolist() == [0, 7]
    assert [vectorizer.word_id(word) for word in ("Apple", "APPLE", "New York")] == [0, 1, 2]
    with pytest.raises(InputError, match="'apple' twice"):
        Vectorizer.from_vocabulary(["apple", "apple"])


def test_word_id_takes_a_word_as_typed(fit):
    vectorizer, _ = fit(["the Straße, COVID-19 and the US café"])
    typed = ["US", "u.s.", "us", " Café ", "covid-19", "STRASSE", "the", "unheard", ""]
    assert [vectorizer.word_id(word) for word in typed] == [0, 0, 0, 1, 2, 3, None, None, None]


def test_sequences_skip_stop_words_and_mark_unknown_ones(fit):
    vectorizer, _ = fit(["the red fox"])
    ids, offsets = vectorizer.sequences(["red and sly fox", "", "the fox 12"])
    assert (ids.tolist(), ids.dtype, offsets.tolist()) == ([1, -1, 0, 0], np.int32, [0, 3, 3, 4])


def test_spans_point_into_the_original_text(fit):
    vectorizer, _ = fit(["café straße finance istanbul"])
    text = '😀 İİ <a title="finance">Caf&eacute;</a> &amp; ﬁnance, STRASSE unheard İstanbul'
    found = [
        (text[start:end], vectorizer.vocabulary[column]) for start, end, column in vectorizer.spans(text)
    ]
    assert found == [
        ("Caf&eacute;", "café"),
        ("ﬁnance", "finance"),
        ("STRASSE", "straße"),
        ("İstanbul", "istanbul"),
    ]
    assert vectorizer.spans("") == []


@pytest.mark.parametrize("settings", [{}, {"phrases": True}, {"word_forms": "stem"}])
@pytest.mark.parametrize("old_as", [str, str.split])
@pytest.mark.parametrize("new_as", [str, str.split])
def test_extended_appends_frequent_new_words(fit, news, settings, old_as, new_as):
    old = [old_as(f"{text} boilerplate") for text in news[:60]]
    new = [new_as(f"the boilerplate Straße police {'hapax' * (i == 0)}") for i in range(40)]
    vectorizer, counts = fit(old, **settings)
    before = list(vectorizer.vocabulary)
    grown = vectorizer.extended(new)
    assert vectorizer.vocabulary == before == grown.vocabulary[:-1]
    assert grown.vocabulary[-1].lower() == "straße"
    assert (grown.transform(old)[:, :-1] != counts).nnz == 0
    assert grown.transform(new)[:, -1].sum() == 40
    assert grown.extended(new).vocabulary == grown.extended([]).vocabulary == grown.vocabulary


def test_an_unfitted_vectorizer_says_so():
    with pytest.raises(InputError, match="fit_transform first"):
        Vectorizer(TextSettings()).transform(["text"])
