"""Stop entries and seeds of several words, and settings that do nothing."""

import warnings

import numpy as np
import pytest

from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.corpus.text.unused import warn_of_unused_settings
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.topics.seeding import seed_columns


@pytest.mark.parametrize(
    ("entry", "text", "expected"),
    [
        ("acme corp", "Acme Corp sued acme. Corp", "sued acme corp"),
        ("Acme, Inc.", "Acme Inc and Acme, Inc. and acme", "and and acme"),
        ("well-known", "well-known oil well", "oil well"),
        ("bank of england", "Bank of England, bank of france", "bank of france"),
        ("us army", "the US army and an army", "the and an army"),
        ("#metoo", "the #MeToo story", "the story"),
    ],
)
def test_a_stop_entry_goes_only_where_its_words_stand_together(words_of, entry, text, expected):
    assert words_of(text, extra_stop_words=[entry]) == expected.split()


def test_stop_entries_agree_with_replacing_them_in_the_text(fit):
    rng = np.random.default_rng(0)
    texts = [" ".join(rng.choice(["aa", "bb", "cc", "dd", "."], rng.integers(12))) for _ in range(300)]
    settings = {"stop_words": None, "max_df": 1.0}
    _, expected = fit([text.replace("aa bb cc", ".").replace("bb dd", ".") for text in texts], **settings)
    vectorizer, counts = fit(texts, extra_stop_words=["bb dd", "aa bb cc"], **settings)
    assert (counts != expected).nnz == 0
    assert (Vectorizer.from_state(vectorizer.to_state()).transform(texts) != expected).nnz == 0


def test_a_stop_entry_of_two_words_applies_to_token_lists(fit):
    assert fit([["Acme", "corp", "sued", "corp"]], extra_stop_words=["acme corp"])[1].sum() == 2


@pytest.mark.parametrize("settings", [{}, {"phrases": True}, {"word_forms": "stem"}])
def test_a_seed_of_several_words_gets_a_column(news, settings):
    vectorizer = Vectorizer(
        TextSettings(**settings), seeds=["Prime Minister", "war against terrorism", "police"]
    )
    counts = vectorizer.fit_transform(news)
    (column,) = vectorizer.seed_ids("War against Terrorism")
    assert counts[:, column].sum() == " ".join(news).lower().count("war against terrorism") > 0
    text = "The Prime Minister's war against terrorism"
    spans = Vectorizer.from_state(vectorizer.to_state()).spans(text)
    assert [text[start:end] for start, end, _ in spans] == ["Prime Minister's", "war against terrorism"]


def test_seeds_take_wildcards_and_an_unknown_phrase_stands_for_its_words():
    look_up = Vectorizer.from_vocabulary(["Economy", "economic", "uneconomic", "onion", "soup"]).seed_ids
    assert seed_columns([["econom*"], ["*nomic"]], look_up) == [[0, 1], [1, 2]]
    with pytest.warns(TopicWarning, match="their words are used: 'onion soup'"):
        assert seed_columns([["onion soup"]], look_up) == [[3, 4]]
    with pytest.raises(InputError, match="None of the seed words"):
        seed_columns([["*", "polit*"]], look_up)


@pytest.mark.parametrize(
    ("documents", "settings", "message"),
    [
        (["windows 10 economy"], {"extra_stop_words": ["windows 10"]}, "never match: 'windows 10'"),
        (["windows economy"], {"stop_words": ["econom*", "a"]}, r"never match: 'econom\*'\."),
        (["windows economy"], {"extra_stop_words": ["economy windows"]}, "never stand together"),
        (["windows economy"], {"extra_stop_words": ["windoze"]}, "None of the extra stop words"),
        ([["windows", "economy"]], {"handles": True}, "handles has no effect"),
    ],
)
def test_a_setting_that_does_nothing_warns(fit, documents, settings, message):
    with pytest.warns(TopicWarning, match=message):
        assert fit(documents, **settings)[0].vocabulary == ["economy", "windows"]


def test_text_settings_warn_with_a_count_matrix_only(fit):
    settings = TextSettings(extra_stop_words=["red"], max_df=1, language="en")
    with pytest.warns(TopicWarning, match="^extra_stop_words, max_df have no effect"):
        warn_of_unused_settings(settings, Vectorizer.from_vocabulary(["red"], settings))
    with pytest.warns(TopicWarning, match="max_df, language have no effect"):
        warn_of_unused_settings(settings, None)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warn_of_unused_settings(settings, fit(["red fox"])[0])
        warn_of_unused_settings(TextSettings(stop_words=None, min_df=1, max_df=1.0), None)
