"""The flags that split documents into groups and periods."""

import argparse
from typing import Any

_OPTIONS: dict[str, dict[str, Any]] = {
    "by": {"metavar": "COLUMN", "help": "the column that puts documents in groups"},
    "time": {"metavar": "COLUMN", "help": "the column of dates or years"},
    "period": {
        "choices": ("hour", "day", "week", "month", "quarter", "year", "decade"),
        "help": "the step in time (default: chosen from the dates)",
    },
    "date_order": {"choices": ("dmy", "mdy", "ymd"), "help": "how to read a date such as 01/02/2024"},
    "cluster": {
        "metavar": "COLUMN",
        "help": "what a document is part of, such as a paragraph's speech; intervals then allow for it",
    },
}


def add_grouping_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --by, --time and the flags that go with them."""
    group = parser.add_argument_group("groups and time")
    for name, settings in _OPTIONS.items():
        group.add_argument("--" + name.replace("_", "-"), **settings)


def grouping_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as keywords of `fpi_topics.workflow.prevalence`."""
    return {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
