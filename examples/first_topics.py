"""Read texts, find their topics, place a new text among them, and keep the model."""

import tempfile
from pathlib import Path

from gensim.test.utils import datapath

from fpi_topics import TopicModel, read_corpus

# 300 news items that gensim ships, one to a line. Your own CSV or folder reads the same way.
corpus = read_corpus(datapath("lee_background.cor"), format="lines")
model = TopicModel(n_topics=8).fit(corpus)

for topic, words in enumerate(model.top_words(8)):
    print(f"{topic} {model.topic_shares_[topic]:4.0%}  {', '.join(words)}")

with tempfile.TemporaryDirectory() as folder:
    model.save(Path(folder) / "news.fpi")
    loaded = TopicModel.load(Path(folder) / "news.fpi")

text = "Firefighters battled a blaze south of Sydney as strong winds drove the fire towards homes."
proportions = loaded.transform([text])[0]
print(f"\n{text}\nis {proportions.max():.0%} about: {loaded.topic_names_[proportions.argmax()]}")
