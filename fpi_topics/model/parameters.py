"""The arguments of a fit, as a fitted model remembers them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from fpi_topics.checks import as_seed, check_choice, check_integer
from fpi_topics.corpus.passages import Split, check_split
from fpi_topics.corpus.text import TextSettings
from fpi_topics.errors import InputError
from fpi_topics.topics.inference import INFERENCES
from fpi_topics.topics.paper import PAPER_INFERENCE, PAPER_METHODS
from fpi_topics.topics.seeding import seed_groups
from fpi_topics.topics.vertices import METHODS, SOLVERS

PIPELINES = ("text", "paper")
# Only the paper's estimators run CBC with no start from the search.
COLD_SOLVER = "cbc-cold"
TEXT_DEFAULTS = {setting.name: setting.default for setting in fields(TextSettings)}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """`TopicModel`'s arguments. Those for `TextSettings` are in ``text``, as the user gave them."""

    n_topics: int | str = "auto"
    method: str = "gfpi"
    solver: str = "auto"
    refine: bool = True
    random_state: int | None = 0
    inference: str = "likelihood"
    seed_words: Any = None
    pipeline: str = "text"
    split: Split = "auto"
    encoder: Any = None
    text: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, **arguments: Any) -> Self:
        """From the keywords of `TopicModel`."""
        text = {name: arguments.pop(name) for name in TEXT_DEFAULTS if name in arguments}
        return cls(**arguments, text=text)

    def arguments(self) -> dict[str, Any]:
        """All the keywords of `TopicModel`."""
        own = {name: value for name, value in vars(self).items() if name != "text"}
        return own | TEXT_DEFAULTS | dict(self.text)

    @property
    def refines(self) -> bool:
        """Whether the fit refines its topics. The paper's pipeline never does."""
        return self.pipeline != "paper" and bool(self.refine)

    @property
    def used_inference(self) -> str:
        """How documents get their proportions. The paper's pipeline has only one way."""
        return PAPER_INFERENCE if self.pipeline == "paper" else self.inference

    @property
    def used_split(self) -> Split:
        """The paper's pipeline splits documents only when it is told to."""
        return None if self.pipeline == "paper" and self.split == "auto" else self.split

    def check(self) -> None:
        """Refuse a bad argument. `TextSettings` checks its own."""
        if not (isinstance(self.n_topics, str) and self.n_topics == "auto"):
            check_integer("The number of topics", self.n_topics, 1)
        check_choice("method", self.method, METHODS)
        check_choice("solver", self.solver, (*SOLVERS, COLD_SOLVER))
        check_choice("pipeline", self.pipeline, PIPELINES)
        if self.pipeline == "paper":
            check_choice("With the paper's pipeline, method", self.method, PAPER_METHODS)
            if seed_groups(self.seed_words)[1]:
                raise InputError("Seed words steer the refinement, and the paper's pipeline has none.")
        elif self.solver == COLD_SOLVER:
            raise InputError(f"The solver {COLD_SOLVER!r} needs the pipeline 'paper'.")
        check_choice("inference", self.inference, INFERENCES)
        check_split(self.split)
        if not isinstance(self.refine, bool | np.bool_):
            raise InputError(f"refine must be True or False; got {self.refine!r}.")
        if seed_groups(self.seed_words)[1] and not self.refine:
            raise InputError("Seed words steer the refinement, so they cannot be used without it.")
        if self.random_state is not None:
            check_integer("random_state", self.random_state, 0)

    def settled(self) -> Self:
        """A copy that nothing can change later: it has word lists of its own, and a seed for a generator."""
        text = {name: value if name == "tokenizer" else _copied(value) for name, value in self.text.items()}
        if isinstance(self.seed_words, Mapping):
            seed_words = {str(name): _copied(words) for name, words in self.seed_words.items()}
        else:
            seed_words = _copied(self.seed_words)
        return replace(self, random_state=as_seed(self.random_state), seed_words=seed_words, text=text)


def _copied(value: Any) -> Any:
    """Collections of words as lists, in an order that is the same in every run."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return value
    return list(map(_copied, sorted(value, key=str) if isinstance(value, set | frozenset) else value))
