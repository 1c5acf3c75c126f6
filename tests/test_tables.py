import csv
import io

import numpy as np
import pytest

from fpi_topics.tables import write_csv


def read_back(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_file_opens_in_excel(tmp_path):
    write_csv(tmp_path / "a.csv", ["id", "text"], iter([[1, 'café, "au"\nlait'], [2, None]]))
    assert (tmp_path / "a.csv").read_bytes() == '\ufeffid,text\r\n1,"café, ""au""\nlait"\r\n2,\r\n'.encode()


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-1+2", "@SUM(A1)", "\t=1", "  =1", "\n=1", "＝1"])
def test_formulas_stay_text(tmp_path, cell):
    write_csv(tmp_path / "a.csv", [cell], [[np.str_(cell)]])
    assert read_back(tmp_path / "a.csv") == [["'" + cell]] * 2


def test_numbers_and_plain_text_are_untouched(tmp_path):
    write_csv(tmp_path / "a.csv", list("abcde"), [[-0.5, np.float64(-2), "-5", "a=b", "</script><b>"]])
    assert read_back(tmp_path / "a.csv")[1] == ["-0.5", "-2.0", "-5", "a=b", "</script><b>"]


def test_standard_output_has_no_mark_and_no_broken_rows(capsys):
    write_csv(None, ["text"], [["a\r=1"]])
    assert list(csv.reader(io.StringIO(capsys.readouterr().out))) == [["text"], ["a\n=1"]]


def test_failure_leaves_the_earlier_file(tmp_path):
    write_csv(tmp_path / "a.csv", ["n"], [[1]])
    with pytest.raises(ZeroDivisionError):
        write_csv(tmp_path / "a.csv", ["n"], ([1 / n] for n in (1, 0)))
    assert read_back(tmp_path / "a.csv") == [["n"], ["1"]]
    assert len(list(tmp_path.iterdir())) == 1
