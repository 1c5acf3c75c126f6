"""Fit topics, and carry on with them in gensim.

    python examples/gensim_export.py

The texts are the 300 news items that gensim ships. It writes the files news.lda* in the working folder.
"""

from gensim.corpora import MmCorpus
from gensim.models import CoherenceModel, LdaModel
from gensim.test.utils import datapath

from fpi_topics import TopicModel, read_corpus
from fpi_topics.export import save_gensim, to_bow

corpus = read_corpus(datapath("lee_background.cor"), format="lines")
earlier, later = corpus[:250], corpus[250:]
model = TopicModel(n_topics=5).fit(earlier)

lda, bow = model.to_gensim(), to_bow(model, earlier)
for topic, words in lda.show_topics(num_words=6):
    print(topic, words)
print("The first document in gensim:", [(topic, round(float(share), 2)) for topic, share in lda[bow[0]]])
print("And by transform:", model.transform(earlier[:1])[0].round(2))

coherence = CoherenceModel(lda, corpus=bow, coherence="u_mass", processes=1).get_coherence()
print(f"UMass coherence {coherence:.2f}; bound {lda.log_perplexity(bow):.2f} a word")

# From here on only gensim is needed, given the later documents as a bag of words.
save_gensim(model, "news.lda", later)
lda = LdaModel.load("news.lda")
lda.update(MmCorpus("news.lda.mm"))
print("After gensim's update:", lda.print_topic(0, topn=6))
