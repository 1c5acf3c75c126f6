"""The arguments that say what to read, shared by every command that takes documents."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from fpi_topics.cli.embedding import add_embedding_arguments, read_embeddings

if TYPE_CHECKING:
    from fpi_topics.corpus.documents import Corpus
    from fpi_topics.model.fitted import FittedModel

_OPTIONS: dict[str, dict[str, Any]] = {
    "text_column": {
        "metavar": "NAME",
        "action": "append",
        "help": "the column that holds the text; repeat it to join several "
        "(default: the one that a model was fitted on, or else found if obvious)",
    },
    "id_column": {
        "metavar": "NAME",
        "help": "the column that identifies a document (default: one called id, or else the row number)",
    },
    "format": {
        "metavar": "NAME",
        "help": "csv, tsv, json, jsonl, parquet, xlsx, xls, ods, ris, pubmed, wos, bibtex, whatsapp, mbox, "
        "eml, srt, vtt, lines (one document a line), paragraphs (one a paragraph), text (one a file), "
        "pdf, docx, mm, ldac or uci (default: detected)",
    },
    "encoding": {"metavar": "NAME", "help": "such as utf-8, cp1252 or gb18030 (default: detected)"},
    "delimiter": {"metavar": "CHARACTER", "help": "what separates columns, or 'tab' (default: detected)"},
    "header": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether a table has a row of column names (default: detected)",
    },
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook, by name or by number from 1"},
    "vocabulary": {"metavar": "FILE", "help": "the words of a count file (default: found beside it)"},
}


class _OneOrSeveral(argparse.Action):
    """Stores one path as it is, and the several that a shell makes of ``*.txt`` as a list."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, values[0] if len(values) == 1 else values)


def add_input_arguments(
    parser: argparse.ArgumentParser, *, required: bool = True, embeds: bool = True
) -> None:
    """Add the positional INPUT and the options for reading it."""
    positional = parser.add_argument(
        "input",
        metavar="INPUT",
        nargs="+",
        action=_OneOrSeveral,
        help="files, a folder, a pattern such as '*.txt', or - for standard input",
    )
    # With nargs="*" instead, argparse would refuse an INPUT that comes after a flag.
    positional.required = required
    group = parser.add_argument_group("reading the input")
    for name, settings in _OPTIONS.items():
        group.add_argument("--" + name.replace("_", "-"), **settings)
    if embeds:
        add_embedding_arguments(parser)


def reader_options(arguments: argparse.Namespace, model: FittedModel | None = None) -> dict[str, Any]:
    """The reading options that were given, and a ``model``'s text columns, as keywords of `Options`."""
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    return given if model is None else given | {"preferred_columns": model.text_columns}


def read_input(arguments: argparse.Namespace, model: FittedModel | None = None) -> Corpus:
    """Read the documents that the arguments name, for ``model`` if there is one."""
    from fpi_topics.corpus.embeddings import with_embeddings
    from fpi_topics.corpus.readers.options import Options
    from fpi_topics.corpus.readers.sources import read_with

    embeddings = read_embeddings(arguments)
    corpus = read_with(arguments.input, Options(**reader_options(arguments, model)))
    return corpus if embeddings is None else with_embeddings(corpus, embeddings)
