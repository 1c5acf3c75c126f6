"""Fit and transform a file without loading it, and then do the same on a Dask cluster.

The file is small so that this is quick; the same lines take one of any size. The second half needs the
extra `dask`.
"""

import json
import tempfile
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

from gensim.test.utils import datapath

from fpi_topics import TopicModel, read_corpus, stream_corpus


def on_one_machine(path: Path) -> TopicModel:
    model = TopicModel(6).fit(stream_corpus(path))
    main_topics: Counter[int] = Counter()
    for batch in stream_corpus(path, batch_size=100):
        main_topics.update(model.transform(batch).argmax(axis=1).tolist())
    for topic, words in enumerate(model.top_words(6)):
        print(f"{main_topics[topic]:4} documents: {', '.join(words)}")
    return model


def on_a_cluster(path: Path) -> TopicModel:
    import dask.bag
    from distributed import Client

    # For a real cluster: Client("tcp://HOST:8786").
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        return TopicModel(6).fit(dask.bag.read_text(path, blocksize="100kB").map(json.loads))


# Dask's local workers import this script, so it needs the guard. Streaming alone does not.
if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "news.jsonl")
        news = read_corpus(datapath("lee_background.cor"), format="lines")
        path.write_text("".join(json.dumps({"text": text}) + "\n" for text in news))
        model = on_one_machine(path)
        if find_spec("distributed"):
            difference = abs(on_a_cluster(path).components_ - model.components_).max()
            print(f"The cluster's word probabilities differ by at most {difference:g}.")
