from datetime import datetime

import pytest

from fpi_topics.report.breakdown import unbroken_runs


@pytest.mark.parametrize(
    ("days", "runs"),
    [
        ([1], [[0]]),
        ([1, 2, 3, 6, 7], [[0, 1, 2, 3, 4]]),
        ([1, 8, 15], [[0, 1, 2]]),
        ([1, 2, 3, 20, 21, 30], [[0, 1, 2], [3, 4], [5]]),
    ],
)
def test_a_line_bridges_weekends_but_not_long_gaps(days, runs):
    assert [run.tolist() for run in unbroken_runs([datetime(2024, 1, day) for day in days])] == runs
