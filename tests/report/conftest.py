"""A small corpus with four plain themes, and a browser that fails a test on any error or request."""

import gzip
import json
import os
import re
import shutil
from base64 import b64decode

import numpy as np
import pytest

from fpi_topics import Corpus, TopicModel
from fpi_topics.report import write_report

THEMES = {
    "sea": "harbour sailor anchor voyage island captain tide mast compass cargo storm deck",
    "food": "butter flour oven recipe garlic pepper bread cheese kitchen spoon sugar crème",
    "space": "orbit rocket planet comet galaxy lunar telescope asteroid nebula gravity launch crater",
    "music": "violin melody chorus piano rhythm concert guitar opera trumpet singer drum ballad",
}
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def make_corpus():
    """Documents of one theme, which is their label, or mostly of it. The last one is empty."""

    def make(themes=THEMES, n_documents=240, separator=" the "):
        generator, names = np.random.default_rng(0), list(themes)
        texts, labels = [], [names[row % len(names)] for row in range(n_documents)]
        for row, name in enumerate(labels):
            other = names[generator.integers(len(names))] if row % 3 == 0 else name
            own, others = (
                generator.choice(themes[theme].split(), n) for theme, n in ((name, 16), (other, 8))
            )
            texts.append(separator.join([*own, *others, f"unique{row}x"]))
        years = [2000 + row // len(names) % 6 for row in range(n_documents)]
        metadata = {
            "label": [*labels, None],
            "year": [*years, None],
            "secret": ["swordfish"] * (n_documents + 1),
        }
        return Corpus([*texts, ""], ids=[f"doc-{row}" for row in range(n_documents + 1)], metadata=metadata)

    return make


@pytest.fixture(scope="session")
def corpus(make_corpus):
    return make_corpus()


@pytest.fixture(scope="session")
def model(corpus):
    return TopicModel(4, solver="search").fit(corpus)


@pytest.fixture(scope="session")
def topic_of(model):
    """The topic of each theme."""
    return {name: int(model.transform([words]).argmax()) for name, words in THEMES.items()}


@pytest.fixture
def written(tmp_path):
    """Write a report, and return its path."""

    def write(model, documents, **options):
        write_report(model, documents, tmp_path / "report.html", **options)
        return tmp_path / "report.html"

    return write


@pytest.fixture
def unpacked(written):
    """Write a report, and return the data in it."""

    def unpack(model, documents, **options):
        page = written(model, documents, **options).read_text(encoding="utf-8")
        return json.loads(gzip.decompress(b64decode(re.search(r'<script id="data"[^>]*>([^<]*)', page)[1])))

    return unpack


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up("No Chromium on the PATH. Install it, or give its path in CHROMIUM.")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("Playwright is not installed. It is in the extra 'test'.")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Open a file. The test fails if the page logs, throws, opens a dialog or asks for anything else."""
    faults, contexts = [], []

    def open_page(path, width=1200, ready="#words li", fragment="", **options):
        contexts.append(
            browser.new_context(viewport={"width": width, "height": 800}, offline=True, **options)
        )
        page, address = contexts[-1].new_page(), path.as_uri()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on(
            "request", lambda request: request.url.partition("#")[0] == address or faults.append(request.url)
        )
        page.goto(address + fragment)
        page.wait_for_selector(ready)
        return page

    open_page.faults = faults
    yield open_page
    for context in contexts:
        context.close()
    assert not faults
