"""Turn texts into embeddings, with the encoder that the user names or brings."""

import inspect
import json
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from importlib import import_module
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from fpi_topics.corpus.documents import Corpus
from fpi_topics.corpus.embeddings import with_embeddings
from fpi_topics.errors import InputError, MissingExtraError, require

Encoder = Callable[[list[str]], Any]
BUILT_IN = "wordllama"

# A batch holds at most so many texts, and so many characters once each text is padded to the longest.
BATCH_TEXTS, BATCH_CHARACTERS = 512, 250_000
# WordLlama's tokenizer takes a text as one word, so a long one is given to it in pieces of this length.
PIECE_CHARACTERS = 5_000

progress = logging.getLogger("fpi_topics.progress")


class WordLlama:
    """The mean of wordllama's token vectors, at unit length. They were trained on English.

    It reads the files in the package's wheel without importing it, since that configures the root logger.
    """

    def __init__(self) -> None:
        purpose = "The built-in encoder"
        package = find_spec("wordllama")
        folder = Path(
            (package and package.origin) or require("wordllama", "embed", purpose).__path__[0]
        ).parent
        vocabulary = folder / "tokenizers" / "l2_supercat_tokenizer_config.json"
        weights = folder / "weights" / "l2_supercat_256.safetensors"
        if not (vocabulary.is_file() and weights.is_file()):
            raise MissingExtraError(
                "This release of wordllama lacks the expected weights. Install the 'embed' extra: "
                "pip install '.[embed]' in the fpi_topics folder."
            )
        self._tokenizer = require("tokenizers", "embed", purpose).Tokenizer.from_file(str(vocabulary))
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        tensors = require("safetensors.numpy", "embed", purpose).load_file(weights)
        self._vectors = tensors["embedding.weight"].astype(np.float32)

    def __call__(self, texts: list[str]) -> np.ndarray:
        sums = np.zeros((len(texts), self._vectors.shape[1]))
        pieces = ((row, piece) for row, text in enumerate(texts) for piece in _pieces(text))
        for batch in _batches(pieces, lambda placed: len(placed[1])):
            rows, parts = zip(*batch, strict=True)
            ids = [found.ids for found in self._tokenizer.encode_batch(parts, add_special_tokens=False)]
            tokens, starts = np.fromiter(chain(*ids), np.int32), np.cumsum([0, *map(len, ids)])
            uses = sp.csr_matrix(
                (np.ones(len(tokens), np.float32), tokens, starts), (len(ids), len(self._vectors))
            )
            np.add.at(sums, list(rows), uses @ self._vectors)
        return (sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(min=1e-30)).astype(np.float32)


def load_encoder(spec: Any) -> Encoder:
    """A function from a list of texts to an array with a row for each.

    Parameters
    ----------
    spec : str, path, object with ``encode``, or callable
        ``"wordllama"`` is the built-in encoder. A folder holds a saved sentence-transformers or model2vec
        model. ``"sentence-transformers:NAME"`` and ``"model2vec:NAME"`` have that package load a model,
        which it may download. Code that comes with a model is never run.
    """
    if isinstance(spec, str | os.PathLike):
        spec = _load_model(os.fspath(spec))
    if callable(encode := getattr(spec, "encode", None)):
        return partial(encode, show_progress_bar=False) if _takes(encode, "show_progress_bar") else encode
    if callable(spec):
        return spec
    raise InputError(
        "An encoder must be 'wordllama', a model's folder, an object with an encode method, or a function "
        f"from a list of texts to an array; got {type(spec).__name__}."
    )


def embedded(corpus: Corpus, spec: Any) -> Corpus:
    """The corpus with embeddings by the encoder ``spec``, unless it has some, or there is nothing to do."""
    if spec is None or corpus.embeddings is not None or corpus.counts is not None:
        return corpus
    texts = map(" ".join, corpus) if corpus.texts is None else corpus.texts
    return with_embeddings(corpus, embed_texts(load_encoder(spec), texts))


def embed_texts(encoder: Encoder, texts: Iterable[str | None]) -> np.ndarray:
    """A float32 row for each text, which is all zeros for a blank one. ``texts`` are read once."""
    batches = list(embed_batches(encoder, texts))
    return np.concatenate(batches) if batches else _encode(encoder, ["text"])[:0]


def embed_batches(encoder: Encoder, texts: Iterable[str | None]) -> Iterator[np.ndarray]:
    """The rows of `embed_texts`, a batch at a time."""
    if isinstance(texts, str | bytes):
        raise InputError("Expected many texts to embed; got a single string. Put it in a list.")
    width, n_done = None, 0
    for batch in _batches(map(_as_text, texts), len):
        rows = [row for row, text in enumerate(batch) if text]
        if rows or width is None:
            # Even blank texts need rows of the encoder's width.
            found = _encode(encoder, [batch[row] for row in rows] or ["text"])
        if width not in (None, found.shape[1]):
            raise InputError(f"The encoder gave rows of {width:,} numbers, and then of {found.shape[1]:,}.")
        width = found.shape[1]
        embeddings = np.zeros((len(batch), width), np.float32)
        embeddings[rows] = found[: len(rows)]
        if not (is_finite := np.isfinite(embeddings).all(axis=1)).all():
            raise InputError(
                f"The encoder gave NaN or an infinite number for text {n_done + int(is_finite.argmin())} "
                "(counting from 0)."
            )
        n_done += len(batch)
        progress.info("Embedding the documents: %s done", f"{n_done:,}")
        yield embeddings


def _as_text(text: Any) -> str:
    if text is None or (isinstance(text, float) and np.isnan(text)):
        return ""
    if not isinstance(text, str):
        raise InputError(f"Only texts can be embedded; got a document of the type {type(text).__name__}.")
    # Tokenizers refuse half of a surrogate pair, which JSON can hold.
    return "" if text.isspace() else text.encode(errors="replace").decode()


def _encode(encoder: Encoder, texts: list[str]) -> np.ndarray:
    result = encoder(texts)
    try:
        found = np.asarray(result, np.float32)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"The encoder must return an array of numbers: {error}") from error
    if found.ndim != 2 or len(found) != len(texts) or not found.size:
        raise InputError(
            f"The encoder must return a row of numbers for each text; for {len(texts):,} it gave the shape "
            f"{found.shape}."
        )
    return found


def _batches(items: Iterable[Any], length_of: Callable[[Any], int]) -> Iterator[list[Any]]:
    batch: list[Any] = []
    longest = 0
    for item in items:
        longest = max(longest, length_of(item))
        if batch and (len(batch) == BATCH_TEXTS or (len(batch) + 1) * longest > BATCH_CHARACTERS):
            yield batch
            batch, longest = [], length_of(item)
        batch.append(item)
    if batch:
        yield batch


def _pieces(text: str) -> Iterator[str]:
    """Cut at a space, where there is one: the tokenizer puts it back before each piece."""
    start = 0
    while len(text) - start > PIECE_CHARACTERS:
        space = text.rfind(" ", start + 1, start + PIECE_CHARACTERS)
        stop = start + PIECE_CHARACTERS if space < 0 else space
        yield text[start:stop]
        start = stop + (space >= 0)
    yield text[start:]


@lru_cache(maxsize=1)
def _load_model(spec: str) -> Any:
    if spec == BUILT_IN:
        return WordLlama()
    package, _, name = spec.partition(":")
    if package not in ("sentence-transformers", "model2vec") or not name:
        folder = Path(spec).expanduser()
        if not (spec and folder.is_dir()):
            raise InputError(
                f"The encoder {spec!r} is neither 'wordllama' nor a folder. To load a model by its name, "
                "write 'sentence-transformers:NAME' or 'model2vec:NAME'."
            )
        package, name = _package_of(folder), str(folder)
    try:
        module = import_module(package.replace("-", "_"))
    except ImportError as error:
        raise MissingExtraError(f"This encoder needs {package}. Install it: pip install {package}") from error
    try:
        if package == "model2vec":
            return module.StaticModel.from_pretrained(name)
        return module.SentenceTransformer(name, trust_remote_code=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{package} could not load {name!r}: {error}") from error


def _package_of(folder: Path) -> str:
    try:
        config = json.loads((folder / "config.json").read_bytes())
    except (OSError, ValueError):
        config = None
    is_static = isinstance(config, dict) and config.get("model_type") == "model2vec"
    return "model2vec" if is_static else "sentence-transformers"


def _takes(function: Callable[..., Any], argument: str) -> bool:
    try:
        return argument in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
