"""One HTML file that holds the style, the scripts and the packed data."""

import gzip
import hashlib
import json
import logging
import os
from base64 import b64encode
from collections.abc import Callable, Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from fpi_topics import __version__
from fpi_topics.alignment import aligned, index_of
from fpi_topics.atomic import atomic_path, check_writable
from fpi_topics.checks import check_choice
from fpi_topics.errors import InputError
from fpi_topics.model.display import printable
from fpi_topics.model.fitted import Model, as_fitted
from fpi_topics.model.notebook import topic_table
from fpi_topics.report.breakdown import by_group, by_period
from fpi_topics.report.content import describe_model, describe_tree
from fpi_topics.report.effects import describe_effects
from fpi_topics.report.excerpts import Excerpts
from fpi_topics.report.sample import sample_documents
from fpi_topics.workflow.assessment.verdicts import assess_topics, untested
from fpi_topics.workflow.documents import place_documents
from fpi_topics.workflow.editing.remeasuring import NO_KNOWN_WORD
from fpi_topics.workflow.prevalences.effects import estimate_effects

# The whole file. It stays under 10 MB, which mail servers commonly allow.
MAX_BYTES = 9_500_000
# Characters of text to try first: about as much English as packs into that.
FIRST_CHARACTERS = 15_000_000
# Below this the text is no longer what makes the file large.
MIN_CHARACTERS = 20_000
# The scripts share one scope, in this order.
SECTIONS = ("themes", "overview", "profile", "prevalence", "effects", "map", "simplex", "evidence", "search")
SCRIPTS = ("dom", "topics", "documents", *SECTIONS, "main")
# The page says "95%" throughout, and has its own clusters and dates.
EFFECT_OPTIONS = ("data", "adjust", "refits", "unshrink", "random_state")

progress = logging.getLogger("fpi_topics.progress")


def write_report(
    model: Model,
    documents: Any,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    by: Any = None,
    time: Any = None,
    period: str = "auto",
    date_order: str | None = None,
    cluster: Any = None,
    include_text: bool = True,
    bins: int | None = None,
    formula: str | None = None,
    effect_options: Mapping[str, Any] | None = None,
    verdicts: bool = True,
) -> dict[str, int]:
    """Write a page about a model's topics in some documents, as one HTML file that works offline.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        These are usually the documents that the model was fitted on.
    path : str or path
        The HTML file to write.
    title : str, optional
        The page's heading.
    by, time, cluster : str, or iterable of length n_documents, optional
        Each names a metadata column, or holds a value for each document: its group, its date, and what it
        is part of. A pandas series is aligned with the index of pandas ``documents``.
    period, date_order : str, optional
        They say how to cut and read the dates, as in `fpi_topics.workflow.prevalence_from_proportions`.
    include_text : bool, default True
        False leaves out all document text and ids, and with them the typical documents and the search.
    bins : int, optional
        The number of ranges for numbers in ``by``, as in `fpi_topics.workflow.prevalence_from_proportions`.
    formula : str, optional
        It adds a section of effects, from `fpi_topics.workflow.estimate_effects`. It is run as Python.
    effect_options : dict, optional
        It holds that function's ``data``, ``adjust``, ``refits``, ``unshrink`` or ``random_state``.
    verdicts : bool, default True
        Whether to test the topics by `fpi_topics.workflow.assess_topics`, which takes as long as a few fits.

    Returns
    -------
    dict
        It holds the file's ``n_bytes``; the ``n_documents`` given, with ``n_empty`` among them; and the
        ``n_included`` in the simplex and the search, with ``n_shortened`` among those.

    Examples
    --------
    >>> from fpi_topics import TopicModel
    >>> from fpi_topics.report import write_report
    >>> texts = ["goal match coach", "match coach team", "oven flour butter", "flour butter dough"] * 20
    >>> model = TopicModel(2).fit(texts)
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write_report(model, texts, f"{folder}/topics.html")["n_documents"]
    80
    """
    fitted = as_fitted(model)
    check_writable(path)
    if time is None and (period != "auto" or (date_order is not None and formula is None)):
        raise InputError(
            "A period or date order needs dates. Name their column with --time (time= in Python)."
        )
    if cluster is not None and by is None and time is None and formula is None:
        raise InputError("Clusters bear only on intervals. Add --by or --time, or a --formula.")
    if bins is not None and by is None:
        raise InputError("Bins need a column of numbers. Name it with --by (by= in Python).")
    effect_options = dict(effect_options or {})
    for name in effect_options:
        check_choice("A key of effect_options", name, EFFECT_OPTIONS)
        if formula is None:
            raise InputError(f"{name} bears only on effects. Add --formula (formula= in Python).")
    by, time, cluster = aligned(documents, {"by": by, "time": time, "cluster": cluster})
    progress.info("Finding each document's topics")
    placed = place_documents(fitted, documents)
    if not placed.lengths.any():
        raise InputError(NO_KNOWN_WORD)
    groups = None if by is None else by_group(fitted, placed, by, cluster, bins)
    periods = None if time is None else by_period(placed, time, cluster, period, date_order)
    effects = None
    if formula is not None:
        effect_options |= {"cluster": cluster, "date_order": date_order}
        # An iterator is used up by now, but pandas documents are needed for their index.
        again = placed.corpus if index_of(documents) is None else documents
        effects = describe_effects(estimate_effects(fitted, again, formula, **effect_options))

    found = assess_topics(fitted, placed.corpus) if verdicts else untested(fitted, "the test was left out")

    progress.info("Writing the report")
    labels = [breakdown.label_of for breakdown in (groups, periods) if breakdown]
    excerpts = Excerpts(fitted, placed.corpus) if include_text else None
    report = describe_model(fitted, placed, excerpts, labels, found)
    report |= {"groups": groups and groups.table, "periods": periods and periods.table, "effects": effects}
    report["tree"] = describe_tree(fitted, placed)
    report["corpus"]["is_clustered"] = cluster is not None
    plain_table = topic_table(fitted, [topic["share"] for topic in report["topics"]], styled=False)
    frame = _frame(printable(title or "") or "Topics", plain_table)

    n_characters = FIRST_CHARACTERS
    while True:
        sample = report["sample"] = sample_documents(placed, excerpts, labels, n_characters)
        page = frame(_pack(report)).encode()
        if len(page) <= MAX_BYTES or n_characters < MIN_CHARACTERS:
            break
        held = sum(map(len, sample["texts"] or ())) or n_characters
        n_characters = int(0.93 * min(held, n_characters) * MAX_BYTES / len(page))
    with atomic_path(path) as temporary:
        temporary.write_bytes(page)
    return {
        "n_bytes": len(page),
        "n_documents": len(placed.corpus),
        "n_empty": report["corpus"]["n_empty"],
        "n_included": sample["size"],
        "n_shortened": sample.get("n_cut", 0),
    }


def _frame(title: str, plain_table: str) -> Callable[[str], str]:
    """A function from the packed data to the page. Its policy lets only this style and this script apply."""
    style, script = _asset("page.css"), "\n".join(_asset(f"{name}.js") for name in SCRIPTS)
    policy = (
        f"default-src 'none'; script-src '{_digest(script)}'; style-src '{_digest(style)}'; img-src data:; "
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    fields = {
        "title": escape(title),
        "version": __version__,
        "policy": policy,
        "style": style,
        "script": script,
        "plain_table": plain_table,
    }
    return lambda data: Template(_asset("page.html")).substitute(fields, data=data)


def _pack(report: dict[str, Any]) -> str:
    """JSON, gzipped and in base64, in which no text can be taken for markup."""
    text = json.dumps(report, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def _asset(name: str) -> str:
    return (files("fpi_topics.report") / "assets" / name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return "sha256-" + b64encode(hashlib.sha256(source.encode()).digest()).decode()
