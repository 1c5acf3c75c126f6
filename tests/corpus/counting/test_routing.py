import json
import weakref

import numpy as np
import pytest

from fpi_topics import Corpus, InputError, TopicModel, TopicWarning
from fpi_topics.corpus import stream_corpus
from fpi_topics.corpus.counting import processes
from fpi_topics.corpus.counting.blocks import MemoryBlocks
from fpi_topics.corpus.counting.counted import Wishes
from fpi_topics.corpus.counting.routing import count_for_fit, excerpt
from fpi_topics.corpus.counting.spill import DiskBlocks
from fpi_topics.corpus.readers.iterables import batches_of
from fpi_topics.corpus.text import Vectorizer


def kind_of_blocks(documents):
    with count_for_fit(documents, None, Wishes(Vectorizer())) as counted:
        return type(counted.blocks)


def test_small_inputs_stay_in_memory(many_texts, assert_same_fit):
    assert kind_of_blocks(iter(many_texts)) is MemoryBlocks
    assert_same_fit(TopicModel(4).fit(iter(many_texts)))


@pytest.mark.usefixtures("everything_is_large")
class TestLargeInputs:
    @pytest.mark.parametrize("form", [list, iter, lambda texts: ({"body": t, "n": 1} for t in texts)])
    def test_they_go_to_disk_and_give_the_same_model(self, many_texts, assert_same_fit, form):
        assert kind_of_blocks(form(many_texts)) is DiskBlocks
        assert_same_fit(TopicModel(4).fit(form(many_texts)))

    @pytest.mark.parametrize("batch_size", [1, 97, 10_000])
    def test_a_file_in_any_batches(self, many_texts, assert_same_fit, tmp_path, batch_size):
        path = tmp_path / "texts.jsonl"
        path.write_text("".join(json.dumps({"text": text}) + "\n" for text in many_texts))
        assert_same_fit(TopicModel(4).fit(stream_corpus(path, batch_size=batch_size)))

    def test_worker_processes_change_nothing(self, many_texts, in_memory, assert_same_fit, monkeypatch):
        expected = in_memory.transform(in_memory.count(many_texts))
        monkeypatch.setattr(processes, "available_cores", lambda: 2)
        model = TopicModel(4, tokenizer=lambda text: text.split()).fit(iter(many_texts))
        assert_same_fit(model)
        np.testing.assert_array_equal(model.transform(iter(many_texts)), expected)

    def test_each_text_is_tokenised_once(self, many_texts):
        seen = []
        TopicModel(4, phrases=True, tokenizer=lambda text: seen.append(text) or text.split()).fit(
            iter(many_texts)
        )
        assert seen == list(filter(None, many_texts))

    def test_token_lists_and_bags_of_words(self, many_texts, in_memory):
        counts = in_memory.count(many_texts)
        bags = iter(Corpus(counts=counts))
        for model in (
            TopicModel(4).fit(text.split() for text in many_texts),
            TopicModel(4).fit(bags, vocabulary=in_memory.vocabulary_),
        ):
            assert model.vocabulary_ == in_memory.vocabulary_
            np.testing.assert_array_equal(model.components_, in_memory.components_)

    @pytest.mark.parametrize("step", ["fit", "transform"])
    def test_texts_are_let_go(self, many_texts, in_memory, step):
        class Text(str):
            def __str__(self):
                return self

        alive, most = weakref.WeakSet(), []

        def documents():
            for number, text in enumerate(many_texts * 3):
                alive.add(text := Text(f"{text} {number}"))
                most.append(len(alive))
                yield text

        TopicModel(4).fit(documents()) if step == "fit" else in_memory.transform(documents())
        assert 70 <= max(most) < 300

    def test_anchor_words_says_that_it_loads_everything(self, many_texts):
        with pytest.warns(TopicWarning, match="all the counts"):
            TopicModel(4, method="anchor-words").fit(iter(many_texts))

    def test_a_bad_document_can_be_found(self):
        with pytest.raises(InputError, match="starts at document 140: Document 5 is of type object"):
            TopicModel(2).fit(iter(["a text"] * 145 + [object()]))

    def test_fit_transform_reads_a_stream_once(self, many_texts, in_memory):
        expected = in_memory.transform(in_memory.count(many_texts))
        np.testing.assert_array_equal(TopicModel(4).fit_transform(iter(many_texts)), expected)

    def test_forms_may_not_change_along_a_stream(self):
        with pytest.raises(InputError, match="texts and others are token lists"):
            list(batches_of(iter(["a text"] * 70 + [["some", "tokens"]]), None))
        last = list(batches_of(iter([["some", "tokens"]] * 70 + [None]), None))[-1]
        assert (last.tokens, last.ids) == ([[]], ["70"])


def test_an_empty_stream(in_memory):
    with pytest.raises(InputError, match="no documents"):
        TopicModel(2).fit(iter([]))
    assert in_memory.transform(iter([])).shape == (0, 4)


@pytest.mark.parametrize("gap", [" ", "\n\n   ", " " * 40])
def test_an_excerpt_is_one_line_of_limited_length(gap):
    assert excerpt(Corpus([gap + gap.join(["word"] * 50)]), 0, 20) == "word word word word…"
    assert excerpt(Corpus([gap.join(["word"] * 4) + gap]), 0, 20) == "word word word word"
