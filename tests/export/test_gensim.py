import json
import subprocess
import sys

import numpy as np
import pytest
from gensim.corpora import Dictionary, MmCorpus
from gensim.matutils import corpus2csc
from gensim.models import CoherenceModel, LdaModel, TfidfModel
from sklearn.exceptions import NotFittedError

from fpi_topics import TopicModel
from fpi_topics.export import save_gensim, to_bow, to_gensim


@pytest.fixture(scope="module")
def bow(model, texts):
    return to_bow(model, texts)


@pytest.mark.parametrize("kind", ["default", "unrefined", "zeros", "twins", "one"])
def test_topics_are_the_models(models, bow, kind):
    lda = models[kind].to_gensim()
    assert (type(lda), type(lda.id2word)) == (LdaModel, Dictionary)
    np.testing.assert_allclose(lda.get_topics(), models[kind].components_, atol=1e-9, rtol=0)
    assert [lda.id2word[column] for column in range(lda.num_terms)] == models[kind].vocabulary_
    assert np.isfinite(lda.inference(bow[-20:])[0]).all()
    assert np.isfinite(lda.bound(bow[-20:]))


def test_words_are_shown(model):
    shown = model.to_gensim().show_topics(-1, 5, formatted=False)
    assert [[word for word, _ in words] for _, words in shown] == model.top_words(5, ranking="probability")


def test_inference_agrees(model, texts, bow):
    lda, ours = model.to_gensim(), model.transform(texts)[:-1]
    theirs = corpus2csc(lda[bow], num_terms=5).T.toarray()[:-1]
    assert (theirs.argmax(axis=1) == ours.argmax(axis=1)).mean() >= 0.95
    assert abs(theirs - ours).sum(axis=1).mean() / 2 < 0.1


def test_the_corpus_is_what_the_dictionary_would_count(model, texts, bow):
    words = [[model.vocabulary_[column] for *_, column in model.vectorizer_.spans(text)] for text in texts]
    ours, theirs = to_gensim(model, texts).id2word, Dictionary(words)
    assert bow == [ours.doc2bow(document) for document in words]
    assert bow[-1] == []
    for field in ("dfs", "cfs"):
        by_word = [{found[key]: n for key, n in getattr(found, field).items()} for found in (ours, theirs)]
        assert by_word[0] == by_word[1]
    assert (ours.num_docs, ours.num_pos, ours.num_nnz) == (theirs.num_docs, theirs.num_pos, theirs.num_nnz)
    assert all(weight > 0 for _, weight in TfidfModel(dictionary=model.to_gensim().id2word)[bow[0]])


def test_fractional_counts_without_words(model, texts):
    counts = model.count(texts) * 0.5
    unnamed = TopicModel(2, solver="search").fit(counts)
    assert unnamed.to_gensim().id2word[7] == "7"
    assert (counts != corpus2csc(to_bow(unnamed, counts), counts.shape[1]).T).nnz == 0


def test_columns_that_the_fit_never_saw_do_not_sink_the_bound(model, texts):
    counts = model.count(texts)
    early = TopicModel(2, solver="search").fit(counts[:100])
    assert not early.word_counts_.all()
    assert early.to_gensim().log_perplexity(to_bow(early, counts[100:200]), total_docs=100) > -12


@pytest.mark.parametrize("measure", ["u_mass", "c_v", "c_npmi"])
def test_coherence(model, bow, measure):
    lda = model.to_gensim()
    words = [[lda.id2word[column] for column, _ in document] for document in bow[:-1]]
    options = {"texts": words, "corpus": bow, "coherence": measure, "topn": 5, "processes": 1}
    listed = CoherenceModel(
        topics=model.top_words(5, ranking="probability"), dictionary=lda.id2word, **options
    )
    assert CoherenceModel(lda, **options).get_coherence() == pytest.approx(listed.get_coherence())


def test_the_bound_is_as_good_as_that_of_gensims_own_fit(model, bow):
    lda = model.to_gensim()
    own = LdaModel(bow, 5, lda.id2word, random_state=0, eval_every=None)
    assert own.log_perplexity(bow) - 0.1 < lda.log_perplexity(bow) < 0


@pytest.mark.parametrize("n_documents", [30, 300])
def test_an_update_moves_the_topics_without_wiping_them_out(model, bow, n_documents):
    lda = model.to_gensim()
    lda.update(bow[:n_documents])
    moved = abs(lda.get_topics() - model.components_).sum(axis=1) / 2
    assert ((moved > 0) & (moved < 0.25)).all()


def test_a_saved_model_loads_without_this_package(model, texts, bow, tmp_path):
    files = save_gensim(model, tmp_path / "lda", texts)
    assert sorted(files) == sorted(tmp_path.iterdir())
    script = """if True:
        import json, sys
        sys.modules["fpi_topics"] = None  # Any import of it now fails.
        from gensim.corpora import MmCorpus
        from gensim.models import LdaModel
        lda, corpus = LdaModel.load("lda"), MmCorpus("lda.mm")
        main = max(lda[corpus[0]], key=lambda pair: pair[1])[0]
        print(json.dumps([lda.get_topics().tolist(), lda.id2word[3], main]))
    """
    output = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True
    ).stdout
    topics, word, main = json.loads(output)
    np.testing.assert_allclose(topics, model.components_, atol=1e-9)
    assert (word, main) == (model.vocabulary_[3], model.transform(texts[:1]).argmax())
    assert list(MmCorpus(str(tmp_path / "lda.mm"))) == bow


def test_a_failed_save_leaves_the_earlier_files(models, texts, tmp_path, monkeypatch):
    before = {file: file.read_bytes() for file in save_gensim(models["one"], tmp_path / "lda", texts)}

    def fill_the_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(MmCorpus, "serialize", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        save_gensim(models["default"], tmp_path / "lda", texts)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_an_unfitted_model():
    with pytest.raises(NotFittedError):
        TopicModel(2).to_gensim()
