"""A model's `Meaning` as plain values for its description, and back with every member checked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from fpi_topics.topics.meaning import Meaning

_DIRECTIONS = ("mean", "loud", "landmarks")


def meaning_state(meaning: Meaning) -> dict[str, Any]:
    """The numbers, which are few beside the topics'. JSON keeps each of them exactly."""
    return {name: np.asarray(value).tolist() for name, value in vars(meaning).items()}


def meaning_from_state(state: dict[str, Any], n_topics: int) -> Meaning:
    """What `meaning_state` was given. Anything else raises one of the errors that stand for damage."""
    from fpi_topics.topics.meaning import Meaning

    with np.errstate(over="ignore"):
        mean, loud, landmarks = (np.array(state[name], np.float32) for name in _DIRECTIONS)
    proportions = np.array(state["proportions"], float)
    sharpness, weight = float(state["sharpness"]), float(state["weight"])
    loud = loud if loud.size else np.zeros((0, len(mean)), np.float32)
    fits = mean.ndim == 1 and loud.shape[1:] == landmarks.shape[1:] == mean.shape
    fits = fits and proportions.shape == (len(landmarks), n_topics)
    if not (fits and proportions.min() > 0 and proportions.max() <= 1 and 0 <= weight <= 1):
        raise ValueError("the embeddings' parts do not belong together")
    if not (0 <= sharpness < 1e6 and all((np.abs(own) < 2).all() for own in (mean, loud, landmarks))):
        raise ValueError("the embeddings' directions are none")
    return Meaning(mean, loud, landmarks, proportions, sharpness, weight)
