import csv
import io

import pytest


@pytest.fixture
def texts():
    return [
        "The café on the corner serves “great” coffee, and the crème brûlée costs £5.",
        'He said "no" to the offer; the club will appeal',
        "Shares rose sharply after the bank cut rates\n\nfor the second time",
        "",
        "Müller scored twice as Bayern won the cup final",
        "=1+1 and </script><b> are only text in this document",
        "The minister doesn’t plan to resign over the tax plan",
    ]


@pytest.fixture
def labels():
    return ["food", "sport", "money", "money", "sport", "tech", "politics"]


@pytest.fixture
def records(texts, labels):
    return [
        {"id": f"d{row}", "text": text, "label": label}
        for row, (text, label) in enumerate(zip(texts, labels, strict=True))
    ]


@pytest.fixture
def as_csv(records):
    def render(**dialect):
        file = io.StringIO()
        writer = csv.DictWriter(file, list(records[0]), lineterminator="\n", **dialect)
        writer.writeheader()
        writer.writerows(records)
        return file.getvalue()

    return render


@pytest.fixture
def assert_clean(records, texts, labels):
    """Check that a corpus holds exactly the sample records."""

    def check(corpus):
        assert corpus.texts == texts
        assert corpus.ids == [record["id"] for record in records]
        assert corpus.metadata == {"label": labels}

    return check


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def notes(caplog):
    caplog.set_level("INFO", logger="fpi_topics")
    return caplog
