"""What topics are called."""

from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Integral

from fpi_topics.errors import InputError

# An automatic name is this many of a topic's best words.
NAME_WORDS = 3


def topic_names(top_words: Sequence[Sequence[str]], given: Sequence[str | None]) -> list[str]:
    """The given names, and automatic ones for the rest. No two are the same."""
    names = [name or ", ".join(words) for name, words in zip(given, top_words, strict=True)]
    uses = Counter(names)
    return [name if given[k] or uses[name] == 1 else f"{name} ({k})" for k, name in enumerate(names)]


def renamed(
    given: Sequence[str | None], names: Mapping[int, str | None] | Sequence[str | None]
) -> list[str | None]:
    """The given names after a change of some or all of them."""
    if not isinstance(names, Mapping):
        if isinstance(names, str) or len(names) != len(given):
            raise InputError(f"Give a list of {len(given)} names, or a mapping such as {{0: 'sport'}}.")
        names = dict(enumerate(names))
    result = list(given)
    for topic, name in names.items():
        check_topic(topic, len(given))
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise InputError(
                f"A topic's name must be some text, or None for the automatic one; got {name!r}."
            )
        result[topic] = name and " ".join(name.split())
    for name, uses in Counter(filter(None, result)).items():
        if uses > 1:
            raise InputError(
                f"{uses} topics would be called {name!r}. Choose different names, or merge them."
            )
    return result


def check_topic(topic: object, n_topics: int) -> None:
    """Refuse anything but the number of one of ``n_topics`` topics."""
    if isinstance(topic, bool) or not isinstance(topic, Integral) or not 0 <= int(topic) < n_topics:
        raise InputError(f"There is no topic {topic!r}. Topics are numbered from 0 to {n_topics - 1}.")
