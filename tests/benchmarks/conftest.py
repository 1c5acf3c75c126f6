import json
import lzma

import numpy as np
import pytest

SUBJECTS = {
    "sport": "goal match coach team cup league striker referee stadium season keeper penalty trophy",
    "baking": "oven flour butter dough salt sugar yeast bread cake recipe pastry cream biscuit",
    "money": "bank loan credit interest market shares profit debt investor tax bond budget price",
}


@pytest.fixture(scope="session")
def made_up_data(tmp_path_factory):
    """A folder in which every labelled corpus is 150 texts on three plain subjects."""
    from benchmarks.topics.families import TITLES

    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("data")
    rows = [
        {"text": " ".join(rng.choice(words.split(), 12)), "label": label, "labels": [label]}
        for label, words in [*SUBJECTS.items()] * 50
    ]
    packed = lzma.compress("\n".join(map(json.dumps, rows)).encode())
    for kind in ("corpora", "labelled"):
        (folder / kind).mkdir()
        for name in TITLES:
            (folder / kind / f"{name}.jsonl.xz").write_bytes(packed)
    return folder


@pytest.fixture
def quick_rows(made_up_data, capsys, monkeypatch):
    """Run a benchmark's ``main`` with --quick, and return the cells of the tables that it prints."""
    monkeypatch.setattr("benchmarks.command.publish", lambda *_: pytest.fail("A quick run published."))

    def rows(main, *arguments):
        main(["--quick", "--data", str(made_up_data), *arguments])
        lines = capsys.readouterr().out.replace("*", "").splitlines()
        return [line[2:-2].split(" | ") for line in lines if line.startswith("|")]

    return rows
