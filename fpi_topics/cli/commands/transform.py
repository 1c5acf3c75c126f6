"""Give each document its topic proportions: one row a document, in the order of the input."""

from __future__ import annotations

import argparse
import json
import logging
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import TYPE_CHECKING, Any, TextIO

from fpi_topics.atomic import atomic_path
from fpi_topics.cli.destinations import check_outputs
from fpi_topics.cli.embedding import read_embeddings
from fpi_topics.cli.messages import end_progress
from fpi_topics.cli.models import add_model_argument, open_model
from fpi_topics.cli.output import print_json
from fpi_topics.cli.sources import add_source_arguments, open_source
from fpi_topics.errors import InputError, TopicWarning
from fpi_topics.tables import write_csv

if TYPE_CHECKING:
    from fpi_topics.corpus.counting.counted import Mapped
    from fpi_topics.model.fitted import FittedModel
    from fpi_topics.model.placing import Placed

# Proportions are found in single precision, so further digits would be noise.
DECIMALS = 7
# The EM behind `explained` stops sooner.
EXPLAINED_DECIMALS = 3

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)
    add_source_arguments(parser, spills=False)
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT.csv",
        help="write the table here, as JSON if the name ends in .json (default: standard output)",
    )
    kept = parser.add_mutually_exclusive_group()
    kept.add_argument(
        "--keep-column",
        metavar="NAME",
        action="append",
        default=[],
        help="copy this column of the input to the output; repeat it for several",
    )
    kept.add_argument("--keep-all-columns", action="store_true", help="copy all columns but the text")
    parser.add_argument(
        "--passages",
        action="store_true",
        help="write a row for each passage, with its start and end, and not for each document",
    )


def run(arguments: argparse.Namespace) -> None:
    output = None if arguments.output == "-" else arguments.output
    if output is not None:
        check_outputs(arguments, output)
    model = open_model(arguments)
    if arguments.passages:
        model = model.for_passages()
    with (
        open_source(arguments, model) as documents,
        closing(
            model.place_batches(
                documents, pooled=not arguments.passages, labelled=True, embeddings=read_embeddings(arguments)
            )
        ) as batches,
    ):
        kept = None if arguments.keep_all_columns else arguments.keep_column
        table = _Table(batches, model, kept, arguments.passages)
        if output is None and arguments.json:
            _write_json(sys.stdout, table)
        elif output is not None and output.lower().endswith(".json"):
            with atomic_path(output) as temporary, temporary.open("w", encoding="ascii") as file:
                _write_json(file, table)
        else:
            write_csv(output, table.header, map(table.as_text, table.rows()))
    table.report()
    if output is not None and arguments.json:
        print_json(
            {"n_documents": table.n_documents, "n_empty": table.n_empty, "unexplained": table.unexplained}
        )


class _Table:
    """Rows of id, proportions, main topic, empty, the ``kept`` columns (None for all) and explained.

    The rows of passages end with their start and end.
    """

    def __init__(
        self,
        batches: Iterator[tuple[Mapped, Placed]],
        model: FittedModel,
        kept: list[str] | None,
        by_passage: bool,
    ) -> None:
        from fpi_topics.corpus.documents import find_column
        from fpi_topics.corpus.readers.tables.columns import unique_names
        from fpi_topics.model.misfit import FitCheck

        first = next(batches)
        self._batches: Iterable[tuple[Mapped, Placed]] = chain(iter([first]), batches)
        self.columns = list(first[0].metadata)
        self._seen = None if kept is not None else set(self.columns)
        if kept is not None:
            self.columns = [find_column(name, self.columns, "The input") for name in dict.fromkeys(kept)]
        self.topics, self._check, self._explained = model.columns, FitCheck(model), 0.0
        self.places, self._unit = (["start", "end"], "passages") if by_passage else ([], "documents")
        # Last, so that the columns of release 0.1.0 keep their places and their names.
        self.header = unique_names(
            ["id", *self.topics, "main_topic", "empty", *self.columns, "explained", *self.places]
        )
        self.n_documents = self.n_empty = 0

    @property
    def unexplained(self) -> float | None:
        """The share of the non-empty documents so far that belongs to no topic."""
        n_used = self.n_documents - self.n_empty
        return round(1 - self._explained / n_used, 6) if n_used else None

    def rows(self) -> Iterator[list[Any]]:
        for batch, placed in self._batches:
            self._check_columns(batch.metadata)
            ids = batch.ids
            columns = [batch.metadata.get(name) or [None] * len(ids) for name in self.columns]
            places: list[list[int]] = []
            if self.places:
                (ids, *columns), places = _for_each_passage(batch, [ids, *columns])
            end_progress()
            proportions, is_empty = placed.proportions, (placed.lengths == 0).tolist()
            columns += [placed.explained.round(EXPLAINED_DECIMALS).tolist(), *places]
            main_topics = proportions.argmax(axis=1).tolist()
            for row, shares in enumerate(proportions.round(DECIMALS)):
                main = None if is_empty[row] else main_topics[row]
                yield [ids[row], *shares.tolist(), main, is_empty[row], *(cells[row] for cells in columns)]
            self.n_documents += len(ids)
            self.n_empty += sum(is_empty)
            self._explained += float(placed.explained.sum())
            self._check.add(placed)

    def as_text(self, row: list[Any]) -> list[Any]:
        """A row for a CSV file: the flag in lower case, and nested values as JSON."""
        flag = len(self.topics) + 2
        row[flag:] = [
            json.dumps(cell, ensure_ascii=False, default=str)
            if isinstance(cell, bool | list | dict)
            else cell
            for cell in row[flag:]
        ]
        return row

    def report(self) -> None:
        """Tell of text that belongs to no topic, and of empty documents."""
        if complaint := self._check.complaint():
            warnings.warn(complaint, TopicWarning, stacklevel=2)
        elif self.unexplained is not None:
            logger.info("%s of the text belongs to no topic.", f"{self.unexplained:.0%}")
        message = (
            f"{self.n_empty:,} of {self.n_documents:,} {self._unit} hold no word that the model knows. "
            "They are marked as empty, and have the average proportions."
        )
        if 2 * self.n_empty > self.n_documents:
            warnings.warn(f"{message} Check the text column and the language.", TopicWarning, stacklevel=2)
        elif self.n_empty:
            logger.info(message)

    def _check_columns(self, metadata: dict[str, Any]) -> None:
        if self._seen is None:
            return
        for name in [name for name in metadata if name not in self._seen]:
            self._seen.add(name)
            message = (
                f"The column {name!r} first occurs after {self.n_documents:,} documents, and is left out."
            )
            warnings.warn(message, TopicWarning, stacklevel=2)


def _for_each_passage(batch: Mapped, columns: list[list[Any]]) -> tuple[list[list[Any]], list[list[int]]]:
    """The documents' ``columns`` repeated for their passages, and the passages' starts and ends."""
    from fpi_topics.corpus.passages import NO_PASSAGES

    if batch.first_rows is None or batch.spans is None:
        raise InputError(NO_PASSAGES)
    sizes = (batch.first_rows[1:] - batch.first_rows[:-1]).tolist()
    repeated = [[cell for cell, n in zip(cells, sizes, strict=True) for _ in range(n)] for cells in columns]
    return repeated, batch.spans.T.tolist()


def _write_json(file: TextIO, table: _Table) -> None:
    """One object, written a document at a time."""
    end = len(table.topics) + 1
    file.write(f'{{"topics": {json.dumps(table.topics)}, "documents": [')
    for number, row in enumerate(table.rows()):
        document = {"id": row[0], "proportions": row[1:end], "main_topic": row[end], "empty": row[end + 1]}
        last = ["explained", *table.places]
        document |= dict(zip(last, row[-len(last) :], strict=True))
        if kept := dict(zip(table.columns, row[end + 2 : -len(last)], strict=True)):
            document["metadata"] = kept
        file.write(("," if number else "") + "\n" + _as_json(document))
    file.write("\n]}\n")


def _as_json(document: dict[str, Any]) -> str:
    """Strict JSON: dates and the like become text, and a number that JSON lacks becomes null."""
    try:
        return json.dumps(document, allow_nan=False, default=str)
    except ValueError:
        return json.dumps(json.loads(json.dumps(document, default=str), parse_constant=lambda _: None))
