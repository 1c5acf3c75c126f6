"""What the commands that measure topics have in common."""

import argparse

from fpi_topics.cli.topic_table import add_word_arguments

# How each measure is headed and written in a text table.
COLUMNS = {
    "npmi": ("NPMI", ".3f"),
    "c_v": ("C_v", ".3f"),
    "umass": ("UMass", ".3f"),
    "uci": ("UCI", ".3f"),
    "stability": ("stability", ".3f"),
    "diversity": ("diversity", ".3f"),
    "perplexity": ("perplexity", ",.1f"),
    "nmi": ("NMI", ".3f"),
    "purity": ("purity", ".3f"),
    "seconds": ("seconds", ".2f"),
}


def add_measure_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags for labels, top words and the seed."""
    parser.add_argument(
        "--label-column", metavar="NAME", help="measure NMI and purity against the classes in this column"
    )
    add_word_arguments(parser)
    add_seed_argument(parser)


def add_seed_argument(parser: argparse.ArgumentParser) -> None:
    """Add the flag for the random state."""
    parser.add_argument("--seed", type=int, default=0, help="the random state (default: 0)")


def heading(measure: str) -> str:
    """A measure's name in a text table."""
    return COLUMNS[measure][0]


def cell(measure: str, value: float | None) -> str:
    """A measure's value in a text table; a dash if it has none."""
    return "-" if value is None else format(value, COLUMNS[measure][1])
