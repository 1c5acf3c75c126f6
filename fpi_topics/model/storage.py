"""The model file: a zip archive of one JSON description and raw arrays. Nothing in it is ever run."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import asdict, fields
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from fpi_topics import __version__
from fpi_topics.atomic import atomic_path
from fpi_topics.corpus import limits
from fpi_topics.corpus.encoders import BUILT_IN
from fpi_topics.corpus.text import Vectorizer
from fpi_topics.errors import InputError
from fpi_topics.model.fitted import FittedModel
from fpi_topics.model.meaning_file import meaning_from_state, meaning_state
from fpi_topics.model.parameters import Parameters
from fpi_topics.topics.facets.support import FacetSupport

OwnTokenizer = Callable[[str], Iterable[str]] | None

FORMAT_NAME = "fpi-topics model"
# Every version ever written must keep loading: see `_migrated`, and keep a fixture of each in the tests.
FORMAT_VERSION = 3
DESCRIPTION = "model.json"
# The members of `FittedModel` that are stored as arrays, with the sizes in the description that shape them.
ARRAYS = {"topics": ("n_topics", "n_words"), "shares": ("n_topics",), "word_counts": ("n_words",)}
NUMBER = np.dtype("<f8")
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    RuntimeError,
    OverflowError,
)


def check_size(*, n_topics: int = 0, n_words: int = 0, n_documents: int = 0) -> None:
    """Refuse to make a model that is too large to be loaded again."""
    for size, limit, what, remedy in (
        (n_topics, limits.MAX_TOPICS, "topics", "Ask for fewer."),
        (n_words, limits.MAX_WORDS, "words", "Keep fewer with max_words, or drop columns of the counts."),
        (n_documents, limits.MAX_DOCUMENTS, "documents", "Fit a sample of them."),
    ):
        if size > limit:
            raise InputError(f"A model can have at most {limit:,} {what}, not {size:,}. {remedy}")


def save_model(model: FittedModel, path: str | os.PathLike[str]) -> None:
    """Write a fitted model. The same model always gives the same bytes."""
    with atomic_path(path) as temporary:
        _write(model, temporary)


def load_model(path: str | os.PathLike[str], tokenizer: OwnTokenizer = None) -> FittedModel:
    """Read a model file, checking all that it declares."""
    path = Path(path)
    if not path.is_file():
        raise InputError(
            f"Cannot read the model {path}: {'it is a folder' if path.is_dir() else 'no such file'}."
        )
    try:
        with zipfile.ZipFile(path) as archive:
            limits.check_expansion(
                path.stat().st_size, sum(member.file_size for member in archive.infolist()), str(path)
            )
            return _read(archive, str(path), tokenizer)
    except InputError:
        raise
    except (*DAMAGE, OSError) as error:
        if isinstance(error, PermissionError):
            raise
        with path.open("rb") as file:
            cause = "is damaged or cut short" if file.read(2) in (b"PK", b"P", b"") else "is not a model file"
        raise InputError(
            f"{path} {cause}. A model is written by 'fpi-topics fit -o' or by save()."
        ) from error


def to_bytes(model: FittedModel) -> bytes:
    """What `save_model` would write."""
    file = io.BytesIO()
    _write(model, file)
    return file.getvalue()


def from_bytes(content: bytes, tokenizer: OwnTokenizer = None) -> FittedModel:
    """The model that `to_bytes` was given."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read(archive, "The pickled model", tokenizer)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError("The pickled model is damaged.") from error


def _write(model: FittedModel, file: Path | io.BytesIO) -> None:
    model.parameters.check()
    check_size(n_topics=model.n_topics, n_words=model.n_words, n_documents=model.n_documents)
    if fault := _fault(model):
        raise InputError(f"This model could not be loaded again, so it is not saved: {fault}.")
    description = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "n_topics": model.n_topics,
        "n_words": model.n_words,
        "n_documents": int(model.n_documents),
        "n_empty": int(model.n_empty),
        "parameters": {
            name: value for name, value in model.parameters.arguments().items() if name != "tokenizer"
        }
        | {"encoder": _saved_encoder(model.parameters.encoder)},
        "text": model.vectorizer and model.vectorizer.to_state(),
        "facets": [asdict(facet) for facet in model.facets],
        "examples": [[(str(name), str(text)) for name, text in typical] for typical in model.examples],
        "names": model.given_names,
        "sizes": model.sizes,
        "reconsiders": model.reconsiders,
        "unexplained": None if model.unexplained is None else float(model.unexplained),
        "known_share": model.known_share,
        "blended": model.blended,
        "text_columns": model.text_columns,
        "split": model.split,
        "n_passages": model.n_passages,
        "meaning": model.meaning and meaning_state(model.meaning),
    }
    text = json.dumps(description, default=_plain)
    with zipfile.ZipFile(file, "w") as archive:
        # A bare ZipInfo carries no time of writing.
        archive.writestr(zipfile.ZipInfo(DESCRIPTION), text, zipfile.ZIP_DEFLATED)
        for name in ARRAYS:
            archive.writestr(
                zipfile.ZipInfo(f"{name}.f64"), np.asarray(getattr(model, name), NUMBER).tobytes()
            )


def _read(archive: zipfile.ZipFile, where: str, tokenizer: OwnTokenizer) -> FittedModel:
    saved = _migrated(_read_description(archive, where))
    sizes = {name: _exactly(int, saved[name]) for name in ("n_topics", "n_words", "n_documents")}
    limits.check_dimensions(where, **sizes)
    arguments = saved["parameters"] | {
        "extra_stop_words": tuple(saved["parameters"]["extra_stop_words"] or ())
    }
    arguments["encoder"] = _saved_encoder(arguments.get("encoder"))
    parameters = Parameters.of(**arguments, tokenizer=tokenizer)
    parameters.check()
    arrays: dict[str, Any] = {
        name: _read_array(archive, name, [saved[size] for size in shape]) for name, shape in ARRAYS.items()
    }
    model = FittedModel(
        parameters=parameters,
        vectorizer=None if saved["text"] is None else Vectorizer.from_state(saved["text"], tokenizer),
        facets=[
            FacetSupport(*(_exactly(field.type, facet[field.name]) for field in fields(FacetSupport)))
            for facet in saved["facets"]
        ],
        examples=[
            [(_exactly(str, name), _exactly(str, text)) for name, text in typical]
            for typical in saved["examples"]
        ],
        given_names=[None if name is None else _exactly(str, name) for name in saved["names"]],
        n_documents=saved["n_documents"],
        n_empty=_exactly(int, saved["n_empty"]),
        sizes=None
        if saved["sizes"] is None
        else np.array([_exactly(float, size) for size in saved["sizes"]]),
        unexplained=None if saved["unexplained"] is None else _exactly(float, saved["unexplained"]),
        known_share=None if saved["known_share"] is None else _exactly(float, saved["known_share"]),
        reconsiders=_exactly(bool, saved["reconsiders"]),
        blended=_exactly(bool, saved["blended"]),
        text_columns=tuple(_exactly(str, name) for name in _exactly(list, saved["text_columns"])),
        split=saved["split"],
        n_passages=None if saved["n_passages"] is None else _exactly(int, saved["n_passages"]),
        meaning=None if saved["meaning"] is None else meaning_from_state(saved["meaning"], saved["n_topics"]),
        **arrays,
    )
    if fault := _fault(model):
        raise ValueError(fault)
    return model


def _saved_encoder(encoder: Any) -> str | None:
    """Any but the built-in encoder is code or names some, so it is neither written nor read."""
    return BUILT_IN if isinstance(encoder, str) and encoder == BUILT_IN else None


def _migrated(saved: dict[str, Any]) -> dict[str, Any]:
    """The description of any earlier format, as the current one would have it."""
    if saved["version"] < 2:
        saved["parameters"] |= {"pipeline": "text"}
        # Format 1 did not record how far CBC had moved a facet.
        saved["facets"] = [facet | {"moved": 0.0} for facet in saved["facets"]]
        # Its models go on transforming by the plain likelihood.
        saved["sizes"] = None
        saved |= {"unexplained": None, "known_share": None, "blended": False}
    if saved["version"] < 3:
        saved |= {
            "text_columns": [],
            "split": None,
            "n_passages": None,
            "reconsiders": False,
            "meaning": None,
        }
    return saved


def _fault(model: FittedModel) -> str | None:
    """Why the parts of a model do not belong together, if they do not. Writing and reading both ask."""
    sizes = model.shares if model.sizes is None else model.sizes
    by_topic = (model.shares, sizes, model.examples, model.given_names, model.facets or model.topics)
    if any(len(part) != model.n_topics for part in by_topic):
        return "its topics, shares, examples, names and facets differ in number"
    if model.meaning is not None and model.meaning.proportions.shape[1] != model.n_topics:
        return "its topics and its embeddings' landmarks differ in the number of topics"
    if not len(model.vocabulary) == len(model.word_counts) == model.n_words:
        return "its topics, vocabulary and word counts differ in the number of words"
    for array in (model.topics, model.shares, sizes, model.word_counts):
        if not (np.min(array) >= 0 and 0 < np.sum(array) < np.inf):
            return "it holds numbers that are negative, not finite or all zero"
    if not np.allclose(np.append(model.topics.sum(axis=1), [np.sum(model.shares), np.sum(sizes)]), 1):
        return "its topics, or their shares, do not sum to one"
    if not all(share is None or 0 <= share <= 1 for share in (model.unexplained, model.known_share)):
        return "its share of unexplained text, or of known words, is not between 0 and 1"
    if not (model.split in (None, "paragraphs") or (type(model.split) is int and model.split > 0)):
        return "its split is neither None, 'paragraphs' nor a number of words"
    return None


def _read_description(archive: zipfile.ZipFile, where: str) -> dict[str, Any]:
    if DESCRIPTION not in archive.namelist():
        raise InputError(
            f"{where} is not a model file. A model is written by 'fpi-topics fit -o' or by save()."
        )
    limits.check_parsed_whole(archive.getinfo(DESCRIPTION).file_size, where)
    saved = json.loads(archive.read(DESCRIPTION))
    if saved["format"] != FORMAT_NAME or _exactly(int, saved["version"]) < 1:
        raise ValueError("another format")
    if saved["version"] > FORMAT_VERSION:
        raise InputError(
            f"{where} is in model format {saved['version']}, and this release reads up to format "
            f"{FORMAT_VERSION}. Upgrade fpi_topics to open it."
        )
    return saved


def _read_array(archive: zipfile.ZipFile, name: str, shape: list[int]) -> np.ndarray:
    member = archive.getinfo(f"{name}.f64")
    if member.file_size != np.prod(shape) * NUMBER.itemsize:
        raise ValueError(f"{name} has the wrong size")
    return np.frombuffer(archive.read(member), NUMBER).astype(float).reshape(shape)


def _exactly(kind: Any, value: Any) -> Any:
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}")
    return value


def _plain(value: Any) -> Any:
    """What JSON lacks: NumPy's numbers, fractions, and other collections of words than lists."""
    if isinstance(value, np.generic):
        return value.item()
    return float(value) if isinstance(value, Real) else list(value)
