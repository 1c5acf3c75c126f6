import os
import subprocess
import sys

import numpy as np
import pytest

from fpi_topics import TopicModel, read_corpus
from fpi_topics.runtime import forks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks.")


def test_the_library_does_not_fork():
    assert forks.n_processes() == 1


def test_results_come_in_order_from_processes_that_are_gone_afterwards():
    found = forks.map_in_forks(lambda n: (n * n, os.getpid()), [1, 2, 3])
    assert [square for square, _ in found] == [1, 4, 9]
    assert [pid == os.getpid() for _, pid in found] == [True, False, False]
    with pytest.raises(ProcessLookupError):
        os.kill(found[1][1], 0)


def test_an_item_whose_process_dies_or_raises_is_done_again_here():
    parent = os.getpid()
    assert forks.map_in_forks(lambda n: n if os.getpid() == parent else os._exit(3), [1, 2]) == [1, 2]
    with pytest.raises(ZeroDivisionError):
        forks.map_in_forks(lambda n: 1 / n, [1, 0])


@pytest.mark.parametrize(("n_lines", "repeats"), [(1600, 8), (10_500, 1)], ids=["halves", "head start"])
def test_the_command_fits_what_the_library_does(themed_texts, tmp_path, n_lines, repeats):
    rng, texts = np.random.default_rng(0), themed_texts[0]
    lines = [" ".join(rng.permutation((texts[row % 180] + " ").split() * repeats)) for row in range(n_lines)]
    (tmp_path / "in.txt").write_text("\n".join(lines))
    command = [sys.executable, "-m", "fpi_topics", "fit", "in.txt", "-k", "3", "-o", "m.fpi"]
    subprocess.run(
        command, cwd=tmp_path, check=True, capture_output=True, env=os.environ | {"OMP_NUM_THREADS": "2"}
    )
    expected = TopicModel(3).fit(read_corpus(tmp_path / "in.txt")).components_
    np.testing.assert_array_equal(TopicModel.load(tmp_path / "m.fpi").components_, expected)
