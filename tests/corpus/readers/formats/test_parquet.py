import os
import subprocess
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fpi_topics.corpus import read_corpus, stream_corpus
from fpi_topics.errors import InputError


@pytest.mark.parametrize("name", ["a.parquet", "export"])
def test_parquet(tmp_path, records, assert_clean, name):
    pd.DataFrame(records).replace("", None).to_parquet(tmp_path / name, row_group_size=3)
    assert_clean(read_corpus(tmp_path / name))


@pytest.mark.parametrize("keeps_type", [False, True])
def test_a_huge_value_repeated_is_refused_before_any_row(tmp_path, keeps_type):
    column = pa.DictionaryArray.from_arrays([0] * 100_000, ["word " * 1000])
    pq.write_table(pa.table({"text": column}), tmp_path / "a.parquet", store_schema=keeps_type)
    with pytest.raises(InputError, match="500 times"):
        next(stream_corpus(tmp_path / "a.parquet", batch_size=1))


def test_truncated_file(save, records):
    with pytest.raises(InputError, match="Cannot read"):
        read_corpus(save("a.parquet", pd.DataFrame(records).to_parquet()[:200]))


def test_nanoseconds_without_pandas(tmp_path, save):
    times = pa.array([1700000000123456789], pa.timestamp("ns"))
    columns = {"text": ["words"], "t": times, "s": pa.StructArray.from_arrays([times], ["t"])}
    pq.write_table(pa.table(columns), path := tmp_path / "a.parquet")
    hidden = save("hide/pandas.py", "raise ImportError").parent
    script = "import sys, fpi_topics; print(fpi_topics.read_corpus(sys.argv[1]).column('s.t')[0])"
    shown = subprocess.check_output(
        [sys.executable, "-c", script, path], env=os.environ | {"PYTHONPATH": str(hidden)}
    )
    assert shown.strip() == b"2023-11-14 22:13:20.123456"
