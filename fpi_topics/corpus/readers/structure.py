"""Tell plain text from records in a format that has no reader, whose lines are not documents."""

import re
import warnings
from collections import Counter
from itertools import pairwise

from fpi_topics.corpus.readers.options import flag
from fpi_topics.errors import TopicWarning

SAMPLE_LINES = 1_000
# A label that comes this often may be the name of a field.
REPEATS = 3

_MARKED = re.compile(
    r"""<[/?!]?[a-zA-Z][^<>]*>(?:$|.*>$) | [\[\]{}(),;]+$ | \[[\w .-]+\]$   # XML, brackets, [sections]
    | \[?\d{1,4}[-/.:]\d\d?[-/.:]\d | \[?\d\d?:\d\d\b | [A-Z][a-z]{2}\ +\d\d?\ \d\d:\d\d  # logs and chats
    | \d+(?:\.\d+){3}\  | INSERT\ INTO\  | \\[a-z]+[{\[] | \{['"]\w+['"]: | \d+\t\S+\t\S+\t""",
    re.VERBOSE,
)
_LABEL = re.compile(
    r"""(?:-\ )?["']?[^\W\d][\w./()-]*(?:\ [\w()-]+){0,2}["']?\ ?[:=](?=\s|$) | [\w.-]+= | [A-Z][A-Z-]+[:;]
    | %\S(?=\ ) | \#[*@a-z!%] (?=[A-Z\d]) | [A-Z][A-Z\d]{1,3}(?=\ {2,}|\t|\ ?-\ ) | \{\w+\}:""",
    re.VERBOSE,
)
_TAG = re.compile(r"[A-Z][A-Z\d](?= )")


def warn_of_structure(start: str, name: str, unit: str) -> None:
    """Warn if the text that starts so is made of fields or markup. Each ``unit`` is a document."""
    lines = [text for line in start.split("\n", SAMPLE_LINES)[:SAMPLE_LINES] if (text := line.strip()[:500])]
    if example := _structured_line(lines):
        warnings.warn(
            f"{name} looks like structured text in a format that is not known, with lines such as "
            f"{example[:60]!r}. Each {unit} is taken as a document, labels and all. Export it as CSV, JSON "
            f"or RIS instead or, if this is right, give '{unit}s' as {flag('format')}.",
            TopicWarning,
            stacklevel=2,
        )


def _structured_line(lines: list[str]) -> str | None:
    labels = [(found[0], line) for line in lines if (found := _LABEL.match(line) or _TAG.match(line))]
    counts = Counter(label for label, _ in labels)
    fields = {label: count for label, count in counts.items() if count >= REPEATS}
    # A single label, such as the RT of tweets, starts documents and not fields.
    labelled = [line for label, line in labels if label in fields] if len(fields) > 1 else []
    marked = labelled + list(filter(_MARKED.match, lines))
    if len(marked) > max(REPEATS, len(lines) / 2):
        return marked[0]
    # Between long texts the fields are few, but each comes once a record, so that they take turns.
    for count in set(fields.values()):
        turns = [(label, line) for label, line in labels if abs(fields.get(label, -1) - count) <= 1]
        if len(turns) >= 3 * REPEATS and all(one[0] != other[0] for one, other in pairwise(turns)):
            order = list(dict.fromkeys(label for label, _ in turns))
            if all(label == order[place % len(order)] for place, (label, _) in enumerate(turns)):
                return turns[0][1]
    return None
