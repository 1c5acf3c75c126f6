import logging
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from fpi_topics.corpus import encoders
from fpi_topics.corpus.encoders import embed_texts, load_encoder
from fpi_topics.errors import InputError, MissingExtraError


def lengths(texts):
    return [[len(text), 1] for text in texts]


def test_blank_texts_keep_their_rows_as_zeros(monkeypatch):
    monkeypatch.setattr(encoders, "BATCH_TEXTS", 2)
    found = embed_texts(lengths, iter(["", None, "abc", " \n", float("nan"), "", "a\ud800"]))
    assert found.dtype == np.float32
    assert found.tolist() == [[0, 0], [0, 0], [3, 1], [0, 0], [0, 0], [0, 0], [2, 1]]
    assert embed_texts(lengths, []).shape == (0, 2)


def test_batches_are_bounded_even_when_padded_and_progress_is_logged(caplog):
    texts, batches = ["word"] * 700 + ["long " * 100_000] + ["some words " * 200] * 300, []
    with caplog.at_level(logging.INFO, "fpi_topics.progress"):
        found = embed_texts(lambda batch: batches.append(batch) or lengths(batch), texts)
    assert found[:, 0].tolist() == [len(text) for text in texts]
    for batch in batches:
        assert len(batch) <= encoders.BATCH_TEXTS
        assert len(batch) == 1 or len(batch) * max(map(len, batch)) <= encoders.BATCH_CHARACTERS
    assert caplog.messages[-1] == "Embedding the documents: 1,001 done"


@pytest.mark.parametrize(
    ("encoder", "texts", "message"),
    [
        (lengths, "one text", "single string"),
        (lengths, [["a", "b"]], "type list"),
        (lambda texts: [1.0] * len(texts), ["a"], "shape"),
        (lambda texts: [[1.0]], ["a", "b"], "shape"),
        (lambda texts: [["x"]], ["a"], "array of numbers"),
        (
            lambda texts: [[np.nan if text == "b" else 1] for text in texts],
            ["a"] * 600 + ["", "b"],
            "text 601",
        ),
        (lambda texts: np.eye(len(texts)), ["a"] * 600, "512 numbers, and then of 88"),
    ],
)
def test_bad_texts_and_results_are_refused(encoder, texts, message):
    with pytest.raises(InputError, match=message):
        embed_texts(encoder, texts)


class StandIn:
    def __init__(self, name, **options):
        self.loaded = (name, options)

    def encode(self, texts, show_progress_bar=True):
        assert not show_progress_bar
        return [self.loaded]

    def __call__(self, features):
        raise AssertionError("A torch module is callable, but not on texts.")


def test_models_are_loaded_by_name_or_folder_without_remote_code(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "sentence_transformers", SimpleNamespace(SentenceTransformer=StandIn))
    monkeypatch.setitem(
        sys.modules, "model2vec", SimpleNamespace(StaticModel=SimpleNamespace(from_pretrained=StandIn))
    )
    assert load_encoder("sentence-transformers:a/b")([""]) == [("a/b", {"trust_remote_code": False})]
    assert load_encoder("model2vec:a/b")([""]) == [("a/b", {})]
    assert load_encoder(tmp_path)([""]) == [(str(tmp_path), {"trust_remote_code": False})]
    (static := tmp_path / "static").mkdir()
    (static / "config.json").write_text('{"model_type": "model2vec"}')
    assert load_encoder(str(static))([""]) == [(str(static), {})]


@pytest.fixture(autouse=True)
def _forget_the_last_encoder():
    yield
    encoders._load_model.cache_clear()


def test_objects_and_functions_serve():
    assert load_encoder(lengths) is lengths
    assert load_encoder(SimpleNamespace(encode=lengths)) is lengths


@pytest.mark.parametrize("spec", ["all-MiniLM-L6-v2", "", "model2vec:", 3, None])
def test_anything_else_is_refused_and_never_looked_up(spec):
    with pytest.raises(InputError, match="wordllama"):
        load_encoder(spec)


@pytest.mark.parametrize(
    ("spec", "remedy"), [("wordllama", "'embed' extra"), ("model2vec:x", "install model2vec")]
)
def test_a_missing_package_is_named(spec, remedy, monkeypatch):
    monkeypatch.setitem(sys.modules, spec.partition(":")[0], None)
    with pytest.raises(MissingExtraError, match=remedy):
        load_encoder(spec)


def test_the_built_in_encoder_is_silent_and_agrees_with_wordllama():
    pytest.importorskip("tokenizers")
    code = """
import logging, pathlib
import numpy as np
from fpi_topics.corpus.encoders import embed_texts, load_encoder
texts = ["I want a refund", " Café,  北京\\n", "money back. " * 900 + "The match was lost " * 600]
found = embed_texts(load_encoder("wordllama"), texts)
assert not logging.root.handlers and logging.root.level == logging.WARNING
import wordllama
model = wordllama.WordLlama.load(cache_dir=pathlib.Path(wordllama.__file__).parent, disable_download=True)
np.testing.assert_allclose(found, model.embed(texts, norm=True), atol=1e-4)
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
