import json
import shutil
import socket

import pytest

from fpi_topics import InputError, TopicModel
from fpi_topics.cli import main
from fpi_topics.corpus.counting.cluster import tasks


def write_records(path, records):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))


def one_file(folder, texts):
    write_records(folder / "all.jsonl", ({"review": text, "stars": 3} for text in texts * 8))
    return "input/all.jsonl"


def parts(folder, texts, **more):
    for number, (start, stop) in enumerate([(0, 20), (20, 30), (30, 500), (500, 600)]):
        records = ({"text": text} | dict.fromkeys(more, row) for row, text in enumerate(texts[start:stop]))
        write_records(folder / f"part-{number}.jsonl", records)
    return "input"


def parts_with_ids(folder, texts):
    return parts(folder, texts, id=True)


def documents(folder, texts):
    for row, text in enumerate(texts[:90]):
        (folder / str(row % 2)).mkdir(exist_ok=True)
        (folder / str(row % 2) / f"{row}.txt").write_text(text)
    return "input"


def archive(folder, texts):
    for part in range(3):
        records = (f"TY  - JOUR\nTI  - Part {part}\nAB  - {text}\nER  - \n" for text in texts[part::3])
        (folder / f"{part}.txt").write_text("".join(records))
    shutil.make_archive(folder, "zip", folder)
    return "input.zip"


@pytest.mark.parametrize("layout", [one_file, parts, parts_with_ids, documents, archive])
def test_the_commands_give_what_they_do_alone(
    local_cluster, many_texts, in_memory, tmp_path, monkeypatch, layout
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "input").mkdir()
    source = layout(tmp_path / "input", many_texts)
    in_memory.save("model.fpi")
    for name, flags in (("here", []), ("there", ["--scheduler", local_cluster.scheduler_address])):
        assert main(["fit", source, "-k", "1", "-o", f"{name}.fpi", *flags]) == 0
        assert (
            main(["transform", "model.fpi", source, "-o", f"{name}.csv", "--keep-all-columns", *flags]) == 0
        )
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()
    here, there = TopicModel.load("here.fpi"), TopicModel.load("there.fpi")
    assert (there.examples_, there.word_counts_.tolist()) == (here.examples_, here.word_counts_.tolist())


def test_a_pipe_is_refused(local_cluster, capsys):
    assert main(["fit", "-", "-k", "4", "--scheduler", local_cluster.scheduler_address]) == 1
    assert "cannot read a pipe" in capsys.readouterr().err


def test_workers_must_have_the_same_version(client, monkeypatch):
    monkeypatch.setattr(tasks, "__version__", "0.0")
    with pytest.raises(InputError, match=r"Install fpi-topics 0\.0 on every Dask worker"):
        tasks.Cluster(client)


def test_an_absent_scheduler_is_named(monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(tasks, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*silent.getsockname())
        assert main(["fit", "texts.csv", "-k", "4", "--scheduler", address]) == 1
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
