import json

import pytest

from fpi_topics import InputError, TopicWarning
from fpi_topics.cli import main
from fpi_topics.workflow import scan_topic_counts


def test_the_true_number_is_suggested_and_scores_best(themed_texts):
    rows = {row.n_topics: row for row in scan_topic_counts(themed_texts[0])}
    assert [number for number, row in rows.items() if row.suggested] == [3]
    assert rows[3].perplexity < 0.9 * rows[2].perplexity
    assert rows[3].n_weak == 0 < rows[9].n_weak


def test_impossible_numbers_end_the_scan(themed_texts):
    with pytest.warns(TopicWarning, match="before 500"):
        assert [row.n_topics for row in scan_topic_counts(themed_texts[0], [500, 2])] == [2]
    with pytest.raises(InputError, match="at most"):
        scan_topic_counts(themed_texts[0], [500])


def test_the_command_gives_a_table_json_and_a_plot(themed_texts, tmp_path, capsys):
    source, plot = tmp_path / "texts.txt", tmp_path / "scan.png"
    source.write_text("\n".join(themed_texts[0]))
    assert main(["scan", str(source), "-k", "2:4", "--plot", str(plot)]) == 0
    assert "automatic choice" in capsys.readouterr().out.splitlines()[2]
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert main(["scan", str(source), "-k", "2,3", "--json"]) == 0
    assert [row["n_topics"] for row in json.loads(capsys.readouterr().out)["scores"]] == [2, 3]
