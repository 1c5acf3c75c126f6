import os
import signal
from itertools import count, pairwise

import numpy as np
import pytest

from fpi_topics import InputError, TopicModel
from fpi_topics.corpus.counting import blocks
from fpi_topics.corpus.counting.cluster import blocks as cluster_blocks
from fpi_topics.corpus.counting.cluster.blocks import ClusterBlocks
from fpi_topics.corpus.counting.counted import Wishes
from fpi_topics.corpus.counting.routing import count_for_fit
from fpi_topics.corpus.text import TextSettings, Vectorizer

dask = pytest.importorskip("dask")
db = pytest.importorskip("dask.bag")
dd = pytest.importorskip("dask.dataframe")
pd = pytest.importorskip("pandas")


def bag_of(items, edges=(0, 0, 1, 250, 250, 590, 600)):
    parts = [dask.delayed(items[start:stop], traverse=False) for start, stop in pairwise(edges)]
    return db.from_delayed(parts)


FORMS = {
    "one partition": lambda texts: db.from_sequence(texts, npartitions=1),
    "uneven and empty partitions": bag_of,
    "records": lambda texts: bag_of([{"year": 2000, "review": text} for text in texts]),
    "series": lambda texts: dd.from_pandas(pd.Series(texts), npartitions=3),
    "frame": lambda texts: dd.from_pandas(pd.DataFrame({"by": "Ann", "review": texts}), npartitions=7),
}


def what_a_fit_sees(documents, **settings):
    with count_for_fit(documents, None, Wishes(Vectorizer(TextSettings(**settings)))) as counted:
        derived = counted.blocks.derive(lambda block, first_row: (first_row, block.toarray().tolist()))
        return {
            "words": counted.vectorizer.vocabulary,
            "blocks": list(derived.map(lambda pair, _: pair)),
            "order": derived.sum(lambda pair, _: [pair[0]]),
            "rounded": counted.blocks.sum(lambda block, _: (block / np.float32(7)).sum(axis=0)).tolist(),
            "excerpts": counted.excerpts([0, 1, 249, 250, 599]),
        }


@pytest.mark.parametrize("form", FORMS)
def test_any_partitions_give_the_blocks_of_one_machine(client, many_texts, in_memory, form):
    documents = FORMS[form](many_texts)
    assert what_a_fit_sees(documents) == what_a_fit_sees(many_texts)
    np.testing.assert_allclose(in_memory.transform(documents), in_memory.transform(many_texts), atol=1e-5)


@pytest.mark.parametrize("form", ["records", "frame"])
def test_without_a_client_partitions_are_streamed(many_texts, assert_same_fit, form):
    with dask.config.set(scheduler="synchronous"):
        assert_same_fit(TopicModel(4).fit(FORMS[form](many_texts)))


def test_long_runs_of_blocks_and_phrases(client, many_texts, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_ENTRIES", 1_500)
    monkeypatch.setattr(cluster_blocks, "FAN_IN", 2)
    texts = [f"{text} new york" if row % 9 == 1 else text for row, text in enumerate(many_texts)]
    there = what_a_fit_sees(bag_of(texts), phrases=True)
    assert "new york" in there["words"]
    assert len(there["blocks"]) > 16
    assert there == what_a_fit_sees(texts, phrases=True)


def test_documents_stay_on_the_workers(client, many_texts, in_memory, tmp_path):
    driver, alarm = os.getpid(), tmp_path / "arrived"

    class Text(str):
        def __str__(self):
            return self

        def __reduce__(self):
            return arrive, (self[:],)

    def arrive(text):
        if os.getpid() == driver:
            alarm.touch()
        return Text(text)

    documents = bag_of(many_texts).map(arrive)
    assert TopicModel(1).fit(documents).n_empty_ == in_memory.is_empty(documents).sum() == 12
    assert not alarm.exists()
    documents.take(1, npartitions=2)
    assert alarm.exists()


def test_proportions_can_stay_on_the_workers_too(client, many_texts, in_memory):
    found = bag_of(many_texts).map_partitions(lambda texts: list(in_memory.transform(texts)))
    np.testing.assert_allclose(found.compute(), in_memory.transform(many_texts), atol=1e-5)


def test_ids_come_from_a_column_or_the_index(client, many_texts):
    names = [f"d{row:03}" for row in range(600)]
    for frame in (pd.DataFrame({"id": names, "text": many_texts}), pd.Series(many_texts, names)):
        with count_for_fit(dd.from_pandas(frame, npartitions=2), None, Wishes(Vectorizer())) as counted:
            assert counted.excerpts([0, 550]) == [("d000", ""), ("d550", "")]


def test_bad_collections_are_explained(client, in_memory):
    nothing = bag_of([], (0, 0, 0))
    with pytest.raises(InputError, match="no documents"):
        TopicModel(2).fit(nothing)
    assert in_memory.transform(nothing).shape == (0, 4)
    with pytest.raises(InputError, match="Give a bag, a series or a frame"):
        TopicModel(2).fit(dask.delayed(["a text"]))
    with pytest.raises(InputError, match="Document 1 is of type"):
        TopicModel(2).fit(bag_of(["a text", object()], (0, 2)))


def test_a_killed_worker_changes_nothing(client, many_texts, assert_same_fit, monkeypatch):
    passes, on_runs, killed = count(), ClusterBlocks._on_runs, []

    def kill_in_a_pass(self, *arguments):
        futures = on_runs(self, *arguments)
        if next(passes) == 5:
            holder = next(iter(client.who_has(self._runs[:1]).values()))[0]
            killed.append(client.run(os.getpid)[holder])
            os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))
        return futures

    monkeypatch.setattr(ClusterBlocks, "_on_runs", kill_in_a_pass)
    assert_same_fit(TopicModel(4).fit(bag_of(many_texts)))
    client.wait_for_workers(2)
    assert killed[0] not in client.run(os.getpid).values()


def test_passages_boilerplate_and_embeddings_are_the_same_on_a_cluster(client, themed_texts):
    story = "The rocket left the stadium with butter in orbit, said astonished onlookers near Houston."
    texts = [f"{text}\n\n{text[::-1]}\n\nSent from my iPhone" for text in themed_texts[0][:60]]
    texts += [*themed_texts[0], *[story] * 20]
    bag = db.from_sequence(texts, npartitions=4)
    here, there = TopicModel(3, split="paragraphs"), TopicModel(3, split="paragraphs")
    expected = here.fit_transform(texts)
    np.testing.assert_allclose(there.fit_transform(bag), expected, atol=1e-6)
    np.testing.assert_allclose(there.transform(bag), expected, atol=1e-6)
    assert (there.boilerplate_, there.examples_) == (here.boilerplate_, here.examples_)
    assert len(there.boilerplate_) == 2

    embeddings = expected + np.random.default_rng(0).normal(0, 0.1, expected.shape)
    expected = TopicModel(3).fit_transform(texts, embeddings=embeddings)
    np.testing.assert_allclose(TopicModel(3).fit_transform(bag, embeddings=embeddings), expected, atol=1e-6)
