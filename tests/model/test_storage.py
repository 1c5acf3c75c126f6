import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from fpi_topics import Corpus, InputError, TopicModel
from fpi_topics.corpus.limits import MAX_TOPICS, MAX_WORDS
from fpi_topics.model.fitted import as_fitted
from fpi_topics.model.storage import FORMAT_VERSION
from fpi_topics.workflow import merge_topics, update_model

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def model(themed_texts):
    options = {"word_forms": "stem", "extra_stop_words": {"basil"}, "seed_words": {"Sky": ("orbit",)}}
    return TopicModel(np.int64(3), **options).fit(themed_texts[0])


@pytest.fixture
def path(model, tmp_path):
    model.save(tmp_path / "model.fpi")
    return tmp_path / "model.fpi"


def rewrite(path, **changes):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["model.json"] = json.dumps(json.loads(members["model.json"]) | changes)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_a_loaded_model_is_whole_and_saves_to_the_same_bytes(model, path, themed_texts):
    loaded, texts = TopicModel.load(path), [*themed_texts[0], "Goals and ORBITS, with basil", ""]
    np.testing.assert_array_equal(loaded.transform(texts), model.transform(texts))
    for name in (
        "vocabulary_",
        "facets_",
        "examples_",
        "topic_names_",
        "n_documents_",
        "n_empty_",
        "word_forms",
    ):
        assert getattr(loaded, name) == getattr(model, name)
    assert vars(loaded).keys() == vars(model).keys()
    loaded.save(path.with_name("again.fpi"))
    assert path.with_name("again.fpi").read_bytes() == path.read_bytes()


def test_a_model_of_unnamed_counts_is_saved(model, path, themed_texts):
    counts = model.count(themed_texts[0])
    plain = TopicModel(3, inference="least-squares").fit(counts)
    plain.save(path)
    np.testing.assert_array_equal(TopicModel.load(path).transform(counts), plain.transform(counts))


def test_a_tokenizer_is_not_saved_but_asked_for(path, themed_texts):
    model = TopicModel(3, tokenizer=str.split).fit(themed_texts[0])
    model.save(path)
    with pytest.raises(InputError, match="tokenizer"):
        TopicModel.load(path).transform(["goal"])
    np.testing.assert_array_equal(
        TopicModel.load(path, tokenizer=str.split).transform(["goal"]), model.transform(["goal"])
    )


@pytest.mark.filterwarnings("ignore:.*words alone")
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_released_format_opens_and_transforms_as_it_did(version):
    model = TopicModel.load(FIXTURES / f"format-{version}.fpi")
    then = json.loads((FIXTURES / f"format-{version}.json").read_text(encoding="utf-8"))
    np.testing.assert_allclose(model.transform(then["texts"]), then["proportions"], atol=1e-3)
    assert (model.topic_names_, model.top_words(5)) == (then["names"], then["words"])
    assert [facet.n_documents for facet in model.facets_] == then["on_facets"]
    assert [[name for name, _ in typical] for typical in model.examples_] == then["examples"]


def test_format_3_splits_discounts_and_embeds_as_it_did(theme_words):
    def encode(texts):
        hits = [
            [sum(w.strip(".,").lower() in own for w in t.split()) for own in theme_words.values()]
            for t in texts
        ]
        return np.column_stack([hits, [[len(text) % 5 / 4, len(text) % 3 / 2, 1] for text in texts]])

    model = TopicModel.load(FIXTURES / "format-3.fpi", encoder=encode)
    then = json.loads((FIXTURES / "format-3.json").read_text(encoding="utf-8"))
    assert np.ravel(model.count(then["texts"]).sum(axis=1)).tolist() == then["counts"]
    np.testing.assert_allclose(model.transform(then["texts"]), then["embedded"], atol=1e-3)
    np.testing.assert_allclose(model.explained(then["texts"]), then["explained"], atol=1e-2)
    assert (model.split_, as_fitted(model).text_columns) == ("paragraphs", ("body",))


def test_format_1_is_migrated_and_saved_again_in_the_current_format(path):
    old = TopicModel.load(FIXTURES / "format-1.fpi")
    assert (old.pipeline, {facet.moved for facet in old.facets_}) == ("text", {0.0})
    old.save(path)
    with zipfile.ZipFile(path) as archive:
        saved = json.loads(archive.read("model.json"))
    assert (saved["version"], saved["parameters"]["pipeline"]) == (FORMAT_VERSION, "text")
    assert TopicModel.load(path).facets_ == old.facets_


def test_damage_anywhere_is_an_error_or_harmless(model, path):
    whole = path.read_bytes()
    for place in np.random.default_rng(0).integers(0, len(whole), 150):
        path.write_bytes(whole[:place])
        with pytest.raises(InputError, match="cut short"):
            TopicModel.load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            loaded = TopicModel.load(path)
        except InputError:
            continue
        np.testing.assert_array_equal(loaded.components_, model.components_)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": FORMAT_VERSION + 1}, "Upgrade fpi_topics"),
        ({"n_words": 10**12}, "the limit is"),
        ({"n_topics": 2}, "damaged"),
        ({"names": [1, 2, 3]}, "damaged"),
        ({"parameters": {"tokenizer": "os.system"}}, "damaged"),
    ],
)
def test_a_file_that_declares_the_impossible_is_refused(path, changes, message):
    rewrite(path, **changes)
    with pytest.raises(InputError, match=message):
        TopicModel.load(path)


def test_other_files_are_not_taken_for_models(path):
    path.write_text("id,text\n")
    with pytest.raises(InputError, match="not a model file"):
        TopicModel.load(path)
    with pytest.raises(InputError, match="no such file"):
        TopicModel.load(path.with_name("missing.fpi"))


def test_an_interrupted_save_leaves_the_earlier_file(path, themed_texts, monkeypatch):
    earlier, other = path.read_bytes(), TopicModel(2).fit(themed_texts[0])

    def interrupt(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        other.save(path)
    assert path.read_bytes() == earlier
    assert list(path.parent.iterdir()) == [path]


def test_a_file_describes_the_fit_whatever_was_set_or_changed_since(path, themed_texts):
    texts, stop_words = themed_texts[0], ["goal"]
    model = TopicModel(3, stop_words=stop_words, extra_stop_words=iter(["oven"])).fit(texts)
    stop_words.append("orbit")
    model.set_params(n_topics=0, method="spa", word_forms="stem", inference="least-squares").save(path)
    loaded = TopicModel.load(path)
    expected = TopicModel(3, stop_words=["goal"], extra_stop_words=("oven",), inference="least-squares")
    assert loaded.get_params() == expected.get_params()
    np.testing.assert_array_equal(loaded.transform(texts), model.transform(texts))


def test_a_fit_refuses_what_a_file_may_not_declare():
    with pytest.raises(InputError, match="at most 10,000 topics"):
        TopicModel(MAX_TOPICS + 1).fit(sp.eye(MAX_TOPICS + 1, format="csr"))
    with pytest.raises(InputError, match="10,000,000"):
        TopicModel(1).fit(sp.eye(2, MAX_WORDS + 1, format="csr"))


def test_ids_and_seed_names_of_any_type_are_saved(path, themed_texts):
    corpus = Corpus(themed_texts[0], ids=list(range(180)))
    TopicModel(3, seed_words={np.int64(7): {"goal"}}).fit(corpus).save(path)
    assert TopicModel.load(path).topic_names_[0] == "7"


def test_assigned_attributes_are_saved_unless_they_would_not_load(path):
    model = TopicModel.load(path)
    model.examples_ = [[]] * model.n_topics_
    model.save(path)
    model.components_ = 2 * model.components_
    with pytest.raises(InputError, match="do not sum to one"):
        model.save(path)
    assert TopicModel.load(path).examples_ == [[], [], []]


def test_sizes_follow_their_topics_through_a_file_a_merge_and_an_update(path):
    model = TopicModel.load(FIXTURES / "format-2.fpi")
    sizes = as_fitted(model).sizes
    np.testing.assert_allclose(sizes, [0.6, 0.3, 0.1], atol=0.02)
    merge_topics(model, [1, 2]).save(path)
    np.testing.assert_array_equal(as_fitted(TopicModel.load(path)).sizes, [sizes[0], sizes[1] + sizes[2]])
    updated = update_model(model, [f"rocket planet comet {'lunar ' * n}" for n in range(200)])
    assert as_fitted(updated).sizes[2] == pytest.approx(0.55, abs=0.03)
    assert as_fitted(update_model(TopicModel.load(FIXTURES / "format-1.fpi"), ["comet"])).sizes is None
