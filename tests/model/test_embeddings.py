import json
import pickle
import warnings
import zipfile

import numpy as np
import pytest

from fpi_topics import Corpus, InputError, TopicModel, TopicWarning
from fpi_topics.cli import main
from fpi_topics.corpus.readers import batches
from fpi_topics.corpus.readers.batches import Stream
from fpi_topics.report import write_report
from fpi_topics.workflow import (
    assess_topics,
    drop_topics,
    estimate_effects,
    merge_topics,
    prevalence,
    split_topic,
    update_model,
)

pytestmark = pytest.mark.filterwarnings("error:.*(words alone|no effect):fpi_topics.TopicWarning")

THEMES = {
    "money": "refund payment invoice charge bank card fee price bill credit",
    "post": "parcel courier delivery shipping package address tracking depot van mail",
    "login": "password account login username reset email browser code verify lock",
    "food": "pizza burger salad soup pasta cheese bread sauce dessert coffee",
}
SYNONYMS = {"money": "reimbursement", "post": "postman", "login": "authentication", "food": "sandwich"}
THEME_OF = {word: k for k, name in enumerate(THEMES) for word in [*THEMES[name].split(), SYNONYMS[name]]}
CENTRES = np.random.default_rng(0).standard_normal((4, 24))


def encode(texts):
    """An encoder that knows each word's theme, even for the synonyms that no document uses."""
    words = [[word for word in text.split() if word in THEME_OF] for text in texts]
    noise = {word: np.random.default_rng(n).standard_normal(24) for n, word in enumerate(THEME_OF, 1)}
    return np.array([sum((CENTRES[THEME_OF[w]] + noise[w] for w in own), np.zeros(24)) for own in words])


def written(themes, seed=0):
    rng, words = np.random.default_rng(seed), [own.split() for own in THEMES.values()]
    return [" ".join(rng.choice(words[theme], 6)) for theme in themes]


TEXTS = written([0, 0, 0, 1, 1, 2] * 60)
EMBEDDINGS = encode(TEXTS)


@pytest.fixture(scope="module")
def model():
    return TopicModel(3).fit(TEXTS, embeddings=EMBEDDINGS)


def test_an_embedding_places_a_synonym_that_the_counts_do_not_know(model):
    texts = list(SYNONYMS.values())[:3]
    assert model.transform(texts, embeddings=encode(texts)).argmax(axis=1).tolist() == [0, 1, 2]


def test_every_way_to_give_embeddings_fits_the_same_model(model, monkeypatch):
    expected = model.transform(TEXTS, embeddings=EMBEDDINGS)
    np.testing.assert_allclose(expected.mean(axis=0), model.topic_shares_, atol=1e-6)
    corpus = Corpus(TEXTS, embeddings=EMBEDDINGS)
    monkeypatch.setattr(batches, "BATCH_DOCUMENTS", 100)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    for found in (
        TopicModel(3).fit_transform(TEXTS, embeddings=EMBEDDINGS.tolist()),
        TopicModel(3).fit_transform(corpus),
        TopicModel(3, encoder=encode).fit_transform(TEXTS),
        TopicModel(3, encoder=encode).fit_transform(Stream(iter(TEXTS), always=True)),
        TopicModel(3).fit_transform(Stream(iter([corpus[:50], corpus[50:]]), always=True)),
        TopicModel(3).fit_transform(Stream(iter(TEXTS), always=True), embeddings=EMBEDDINGS),
        model.transform(Stream(iter(TEXTS), always=True), embeddings=EMBEDDINGS),
    ):
        np.testing.assert_allclose(found, expected, atol=1e-4)


def test_without_embeddings_the_model_goes_by_the_words_and_says_so(model):
    with pytest.warns(TopicWarning, match="words alone"):
        assert model.transform(TEXTS[:6]).argmax(axis=1).tolist() == [0, 0, 0, 1, 1, 2]
    with pytest.warns(TopicWarning, match="no effect"):
        TopicModel(3).fit(TEXTS).transform(TEXTS, embeddings=EMBEDDINGS)


@pytest.mark.parametrize(
    ("embeddings", "message"),
    [
        (EMBEDDINGS[1:], "360, not 359"),
        (np.vstack([EMBEDDINGS, EMBEDDINGS]), "360, not 720"),
        (EMBEDDINGS[0], "shape"),
        (np.where(np.arange(360)[:, None] == 7, np.nan, EMBEDDINGS), "Row 7"),
    ],
)
@pytest.mark.parametrize("is_streamed", [False, True])
def test_wrong_embeddings_are_refused(model, embeddings, message, is_streamed, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    for call in (TopicModel(3).fit, model.transform):
        with pytest.raises(InputError, match=message):
            call(Stream(iter(TEXTS), always=True) if is_streamed else TEXTS, embeddings=embeddings)


def test_another_encoder_the_papers_pipeline_and_given_passages_are_refused(model):
    with pytest.raises(InputError, match=r"width of 20.*width of 24"):
        model.transform(TEXTS, embeddings=EMBEDDINGS[:, :20])
    with pytest.raises(InputError, match="counts alone"):
        TopicModel(3, pipeline="paper").fit(TEXTS, embeddings=EMBEDDINGS)
    with pytest.raises(InputError, match="whole documents"):
        TopicModel(3, split=3).fit(TEXTS, embeddings=EMBEDDINGS)
    with pytest.raises(InputError, match="needs texts"):
        TopicModel(3, encoder=encode).fit(model.count(TEXTS))


def test_an_encoder_embeds_each_passage():
    books = ["\n\n".join(TEXTS[start : start + 6]) for start in range(0, 360, 6)]
    model = TopicModel(3, split="paragraphs", encoder=encode)
    proportions = model.fit_transform(books)
    np.testing.assert_allclose(model.transform(books), proportions, atol=1e-6)
    np.testing.assert_allclose(model.topic_shares_, proportions.mean(axis=0), atol=1e-6)
    np.testing.assert_allclose(model.topic_shares_, [1 / 2, 1 / 3, 1 / 6], atol=0.04)


def test_a_saved_model_keeps_its_landmarks_but_no_encoder_of_yours(tmp_path):
    model = TopicModel(3, encoder=encode).fit(TEXTS)
    model.save(tmp_path / "m.fpi")
    expected = model.transform(TEXTS)
    assert TopicModel.load(tmp_path / "m.fpi").encoder is None
    np.testing.assert_array_equal(
        TopicModel.load(tmp_path / "m.fpi", encoder=encode).transform(TEXTS), expected
    )
    again = pickle.loads(pickle.dumps(model.set_params(encoder=None)))
    np.testing.assert_array_equal(again.transform(TEXTS, embeddings=EMBEDDINGS.astype(np.float32)), expected)


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(saved := json.loads(members["model.json"]))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"model.json": json.dumps(saved)}).items():
            archive.writestr(name, content)


def test_a_file_cannot_name_an_encoder_or_hold_broken_landmarks(model, tmp_path):
    model.save(path := tmp_path / "m.fpi")
    rewritten(path, lambda saved: saved["parameters"].update(encoder=str(tmp_path)))
    assert TopicModel.load(path).encoder is None
    rewritten(path, lambda saved: saved["meaning"]["landmarks"].pop())
    with pytest.raises(InputError, match="damaged"):
        TopicModel.load(path)


def test_the_workflow_takes_the_embeddings_of_a_corpus(model, tmp_path):
    corpus = Corpus(TEXTS, embeddings=EMBEDDINGS, metadata={"side": ["a", "b"] * 180})
    expected = model.transform(corpus)[::2].mean(axis=0)
    np.testing.assert_allclose(prevalence(model, corpus, by="side").means[0], expected)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The median document")
        np.testing.assert_allclose(estimate_effects(model, corpus, "side", refits=5).estimates[0], expected)
    assert all(verdict.trusted for verdict in assess_topics(model, corpus, n_refits=2))
    assert write_report(model, corpus, tmp_path / "r.html", verdicts=False)["n_documents"] == 360
    assert model.to_gensim().num_topics == 3


def test_edits_move_the_landmarks_with_the_topics(model):
    corpus, synonyms = Corpus(TEXTS, embeddings=EMBEDDINGS), list(SYNONYMS.values())

    def placed(edited, n=3):
        return edited.transform(synonyms[:n], embeddings=encode(synonyms[:n])).argmax(axis=1).tolist()

    merged = merge_topics(model, [1, 2], name="rest")
    rest = merged.topic_names_.index("rest")
    assert placed(merged) == [1 - rest, rest, rest]
    assert sorted(placed(split_topic(merged, corpus, rest))) == [0, 1, 2]
    assert placed(drop_topics(model, corpus, [0]))[1:] == [0, 1]
    batch = written([0, 0, 0, 3] * 60, seed=1)
    grown = update_model(model, Corpus(batch, embeddings=encode(batch)), add_topics=True)
    assert placed(grown, 4) == [0, 1, 2, 3]
    with pytest.raises(InputError, match="needs those of the documents"):
        update_model(model, batch, add_topics=True)


def test_the_commands_take_a_file_of_embeddings(model, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text("\n".join(TEXTS))
    np.save("e.npy", EMBEDDINGS)
    assert main(["fit", "in.txt", "-k", "3", "--embeddings", "e.npy", "-o", "m.fpi"]) == 0
    capsys.readouterr()
    assert main(["transform", "m.fpi", "in.txt", "--embeddings", "e.npy", "--json"]) == 0
    found = [own["proportions"] for own in json.loads(capsys.readouterr().out)["documents"]]
    np.testing.assert_allclose(found, model.transform(TEXTS, embeddings=EMBEDDINGS), atol=1e-6)
    assert main(["transform", "m.fpi", "in.txt", "--embeddings", "e.npy", "-o", "e.npy"]) == 1
    np.save("objects.npy", np.array([{}] * 360))
    for name in ("objects.npy", "in.txt"):
        assert main(["show", "m.fpi", "in.txt", "--embeddings", name]) == 1
        assert "numpy.save" in capsys.readouterr().err


def test_the_built_in_encoder_is_kept_by_the_model_and_is_for_english(tmp_path):
    pytest.importorskip("tokenizers")
    TopicModel(3, encoder="wordllama").fit(TEXTS).save(tmp_path / "m.fpi")
    assert TopicModel.load(tmp_path / "m.fpi").transform(["money back", "postman"]).argmax(
        axis=1
    ).tolist() == [0, 1]
    with pytest.warns(TopicWarning, match="for English.*German"):
        TopicModel(3, encoder="wordllama", language="de").fit(TEXTS)
