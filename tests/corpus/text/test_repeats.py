import logging
from collections import Counter

import numpy as np
import pytest

from fpi_topics import TopicModel
from fpi_topics.corpus.text import TextSettings, Vectorizer
from fpi_topics.corpus.text.repeats import grams
from fpi_topics.corpus.text.tally import gather, map_over
from fpi_topics.corpus.text.tokenizer import Tokenizer

FOOTER = (
    "This message and any attachments are confidential and intended solely for the named recipient. "
    "If you received it in error please notify the sender immediately and delete all copies."
)
STORY = "The rocket left the stadium with butter in orbit, said astonished onlookers near Houston."


def fitted(texts, **settings):
    vectorizer = Vectorizer(TextSettings(**settings))
    return vectorizer, vectorizer.fit_transform(texts).toarray()


def rewrapped(text, row):
    return "".join(word + "\n "[(place + row) % 7 > 0] for place, word in enumerate(text.split()))


SPOILERS = {
    "at the end": lambda text, row: f"{text}\n\n{FOOTER}",
    "at the start": lambda text, row: f"{FOOTER} {text}",
    "in the middle": lambda text, row: text.replace(" ", f" {FOOTER} ", 1),
    "without punctuation": lambda text, row: f"{text} {FOOTER.replace('.', '').upper()}",
    "wrapped anew each time": lambda text, row: f"{text}\n{rewrapped(FOOTER, row)}",
    "a short notice": lambda text, row: (
        f"{text}. © {2000 + row} Example {['Ltd', 'Inc'][row % 4 // 2]}. All rights reserved."
    ),
    "joined on": lambda text, row: f"{text} please consider the environment before printing this letter",
    "a signature": lambda text, row: f"{text}\nSent from my iPhone",
    "a form letter": lambda text, row: (
        f"Dear Mr{row}x, thank you for contacting Acme support about order {row}. {text}"
    ),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
def test_boilerplate_leaves_the_counts_as_they_were_without_it(themed_texts, spoil):
    texts = themed_texts[0]
    spoilt = [spoil(text, row) if row % 6 == 0 else text for row, text in enumerate(texts)]
    (clean, expected), (vectorizer, counts) = fitted(texts), fitted(spoilt)
    assert set(vectorizer.vocabulary) == set(clean.vocabulary)
    np.testing.assert_array_equal(counts[:, list(map(vectorizer.word_id, clean.vocabulary))], expected)
    assert len(fitted(spoilt, keep_boilerplate=True)[0].vocabulary) > len(vectorizer.vocabulary)


def test_what_was_found_is_shown_saved_and_taken_out_of_new_documents(themed_texts, caplog, tmp_path):
    texts = [
        f"{text}. {FOOTER} Goal." if row < 20 else f"{text} message"
        for row, text in enumerate(themed_texts[0])
    ]
    with caplog.at_level(logging.INFO, "fpi_topics"):
        TopicModel(3).fit(texts).save(tmp_path / "m.fpi")
    assert "20 documents: this message and any attachments" in caplog.text
    assert "--keep-boilerplate" in caplog.text
    model = TopicModel.load(tmp_path / "m.fpi")
    assert [(repeat.n_documents, repeat.is_whole) for repeat in model.boilerplate_] == [(20, False)]
    assert model.count([f"A message. {FOOTER}", FOOTER]).sum(axis=1).tolist() == [[1], [0]]
    assert [span[:2] for span in model.vectorizer_.spans(f"{FOOTER} Message")] == [
        (len(FOOTER) + 1, len(FOOTER) + 8)
    ]


def test_copies_count_once_for_the_vocabulary_and_keep_their_topics(themed_texts):
    texts = [*themed_texts[0], *(f"RT @user{n}: {STORY}" for n in range(100))]
    vectorizer, counts = fitted(texts)
    assert [(repeat.n_documents, repeat.is_whole) for repeat in vectorizer.lexicon.repeats] == [(100, True)]
    assert {vectorizer.vocabulary[column] for column in np.flatnonzero(counts[-1])} == {
        "rocket",
        "stadium",
        "butter",
        "orbit",
    }
    # Whoever quotes it is counted by their own words.
    assert vectorizer.transform([f"Garlic, garlic and garlic! {STORY}"]).data.tolist() == [3]


def test_copies_shape_no_topic_but_count_in_the_shares(themed_texts):
    texts = [*themed_texts[0], *(f"{STORY} {['Oven', 'Goal', 'Comet'][n % 3]}" for n in range(100))]
    proportions = (model := TopicModel(3)).fit_transform(texts)
    assert model.word_counts_.sum() == 180 * 25 + 5
    assert (model.n_documents_, model.n_empty_) == (280, 0)
    np.testing.assert_allclose(model.topic_shares_, proportions.mean(axis=0), atol=1e-6)
    np.testing.assert_allclose(model.transform(texts), proportions, atol=1e-6)


def test_copies_of_real_stories_keep_all_their_words(news):
    vectorizer, _ = fitted(news + news[:40] * 6)
    batch = vectorizer.tokenizer(news[:40])
    assert (vectorizer.lexicon.copies(batch) >= 0).all()
    assert (vectorizer.lexicon.without_repeats(batch).batch.ids > 0).mean() > 0.99


def test_near_copies_with_a_word_changed_take_no_topic(themed_texts, theme_words):
    rng, copies = np.random.default_rng(0), []
    for n in range(90):
        words = FOOTER.split()
        words[rng.integers(len(words))] = f"other{n}x"
        copies.append(" ".join(words))
    shown = TopicModel(3).fit([*themed_texts[0], *copies]).top_words(10)
    assert all(any(set(words) <= own for words in shown) for own in theme_words.values())


def test_the_fixed_words_between_the_blanks_of_a_form_letter_go_too(themed_texts, caplog):
    texts, rng = themed_texts[0], np.random.default_rng(0)
    form = (
        "Dear Councillor {}, as a resident of {} I beg you to read this. " + FOOTER + " Yours faithfully, {}"
    )
    letters = [form.format(*rng.choice(" ".join(texts[:9]).split(), 3)) for _ in range(40)]
    with caplog.at_level(logging.INFO, "fpi_topics"):
        assert fitted(texts + letters)[0].vocabulary == fitted(texts)[0].vocabulary
    assert {"councillor", "resident"} <= set(
        caplog.text.partition("always come with it:")[2].replace(",", " ").replace(".", " ").split()
    )


def test_the_words_of_the_one_subject_that_has_a_footer_stay(themed_texts, theme_words):
    pairs, space, rng = zip(*themed_texts, strict=True), theme_words["space"], np.random.default_rng(0)
    texts = [
        f"{text} {' '.join(rng.permutation(sorted(space)))}. {FOOTER}" if theme == "space" else text
        for text, theme in pairs
    ]
    assert space <= set(fitted(texts)[0].vocabulary)


KEPT = {
    "a stock phrase in a sentence of its own": "To amend the Internal Revenue Code of 1986 for {}",
    "a common sentence of common words": "The goal was a penalty. {}",
    "a row of a table": "{}\nQtly div 10 cts vs 9 cts prior",
    "a list of keywords": "{}. Keywords: natural language processing; {}",
}


@pytest.mark.parametrize("pattern", KEPT.values(), ids=KEPT)
def test_what_recurs_because_of_its_subject_stays(themed_texts, pattern):
    texts = [
        pattern.format(text, text) if row % 10 == 0 else text for row, text in enumerate(themed_texts[0])
    ]
    np.testing.assert_array_equal(fitted(texts)[1], fitted(texts, keep_boilerplate=True)[1])


def test_short_answers_and_a_corpus_of_nothing_but_repeats_stay_whole(themed_texts, news):
    for texts in (themed_texts[0] + ["Excellent value overall"] * 30, news[:20] * 10):
        vectorizer, counts = fitted(texts)
        assert not vectorizer.lexicon.repeats
        np.testing.assert_array_equal(counts, fitted(texts, keep_boilerplate=True)[1])


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_frequent_grams_are_those_of_a_naive_count_however_the_batches_are_cut(size):
    rng = np.random.default_rng(size)
    lists = [rng.choice(["aa", "bb", "cc", "dd", "ee"], n).tolist() for n in rng.integers(0, 60, 200)]
    runs = [tuple(own[at : at + 5]) for own in lists for at in range(len(own) - 4)]
    naive = Counter(" ".join(run) for run in runs if len(set(run)) >= 3)
    batches = map_over(
        [Tokenizer()([" ".join(own) for own in lists[at : at + size]]) for at in range(0, 200, size)]
    )
    found = gather(batches, grams.tally_grams, sorted(gather(batches, grams.frequent_grams, 5 / 200).items))
    counts = {gram: n for gram, n in zip(found.items, found.occurrences, strict=True) if n >= 5}
    assert counts == {gram: n for gram, n in naive.items() if n >= 5} != {}


def test_the_plain_loops_find_what_the_compiled_ones_do(themed_texts, monkeypatch):
    batch = Tokenizer()([f"{text} {FOOTER}" for text in themed_texts[0]])
    compiled = grams.frequent_grams(batch, 0.1).items
    monkeypatch.setattr(grams, "_count_slots", grams._count_slots_plainly)
    monkeypatch.setattr(grams, "_pass_slots", grams._pass_slots_plainly)
    assert grams.frequent_grams(batch, 0.1).items == compiled != []
