import logging
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from fpi_topics import InputError, TopicWarning
from fpi_topics.workflow.prevalences.periods import PERIODS, period_label, period_starts


def labels(values, period="auto", order=None):
    starts, period = period_starts(values, period, order)
    return [start and period_label(start, period) for start in starts]


@pytest.mark.parametrize(
    ("value", "period", "label"),
    [
        *((value, "year", "1790") for value in (1790, 1790.0, "1790", " 1790 ", "1790.0", np.int64(1790))),
        *((value, "month", "2024-03") for value in ("2024-03", "03/2024", "Mar-24", "March 2024", 202403)),
        *((value, "quarter", "2024-Q2") for value in ("2024Q2", "Q2 2024", "2024-q2", "2024-06-30")),
        ("1990s", "decade", "1990s"),
        ("2021-01-03", "week", "2020-W53"),
        ("2024-03-15 12:30 AM", "hour", "2024-03-15 00:00"),
        ("2024-03-15 1:30 pm", "hour", "2024-03-15 13:00"),
        ("10:30 Oct 5 2024", "day", "2024-10-05"),
        ("31/12/69", "year", "1969"),
    ],
)
def test_periods(value, period, label):
    assert labels([value], period) == [label]


@pytest.mark.parametrize("period", [period for period in PERIODS if period != "decade"])
def test_periods_agree_with_pandas(period):
    hours = np.random.default_rng(0).integers(0, 600_000, 200)
    times = pd.Timestamp("1960-01-01") + pd.to_timedelta(hours, "h")
    expected = times.to_period("h" if period == "hour" else period[0].upper()).start_time
    assert period_starts([str(time) for time in times], period)[0] == list(expected)


def test_an_ambiguous_order_is_asked_for():
    values = ["01/02/2024", "03/04/2024"]
    with pytest.raises(InputError, match=r"1 February 2024 or 2 January 2024.*--date-order"):
        labels(values)
    assert labels(values, "month", "dmy") == ["2024-02", "2024-04"]
    assert labels(values, "month", "mdy") == ["2024-01", "2024-03"]
    assert labels(["24/02/01"], "day", "ymd") == ["2024-02-01"]


def test_one_date_settles_the_whole_column(caplog):
    caplog.set_level(logging.INFO)
    assert labels(["01/02/2024", "13/02/2024", "2024-05-06"], "month") == ["2024-02", "2024-02", "2024-05"]
    assert "day first" in caplog.text
    assert labels(["01/02/2024", "02/13/2024"], "month") == ["2024-01", "2024-02"]
    assert labels(["01/01/2024", "02/02/2024"], "month") == ["2024-01", "2024-02"]


def test_conflicting_orders_are_refused():
    with pytest.raises(InputError, match="disagree"):
        labels(["13/02/2024", "02/13/2024"])
    with pytest.raises(InputError, match="not a date"):
        labels(["13/02/2024"], order="mdy")


def test_missing_dates_keep_their_place():
    missing = [None, "", " ", "N/A", float("nan"), pd.NaT, pd.NA, np.datetime64("NaT", "s"), "0000-00-00"]
    assert labels([*missing, 2020]) == [None] * len(missing) + ["2020"]
    with pytest.raises(InputError, match="empty"):
        labels(missing)


def test_a_few_strays_are_named_and_set_aside():
    with pytest.warns(TopicWarning, match=r"1 of 41 .* 'soon' \(row 40"):
        assert labels(["2020"] * 40 + ["soon"])[-2:] == ["2020", None]
    with pytest.warns(TopicWarning, match="too vague"):
        assert labels(["2020-05-01"] * 40 + ["2020"], "month")[-1] is None
    with pytest.raises(InputError, match="too vague to tell the month"):
        labels([2020, 2021], "month")


@pytest.mark.parametrize(
    ("days", "n", "period"),
    [
        (1, 900, "hour"),
        (30, 900, "day"),
        (365, 900, "week"),
        (365, 200, "month"),
        (4000, 900, "quarter"),
        (12_000, 900, "year"),
        (80_000, 900, "decade"),
        (240, 6, "quarter"),
    ],
)
def test_the_period_suits_the_span_and_the_documents(days, n, period):
    times = [datetime(1801, 1, 1) + timedelta(days * step / n) for step in range(n)]
    assert period_starts(times)[1] == period


def test_the_period_is_no_finer_than_the_dates():
    assert period_starts([2020, 2021] * 500)[1] == "year"
    assert period_starts(["2020-01-01", "2021-01-01"] * 500)[1] == "year"
    assert period_starts([2019, 2020, 2021] * 3)[1] == "year"
    assert period_starts([f"2020-03-{1 + row % 30}" for row in range(900)] + ["1970-01-01"])[1] == "day"


@pytest.mark.parametrize(
    "value", ["2023031514", 2023031514, 2023031514.0, "20230315T14", "20230315 1405", 20230315140559123]
)
def test_digits_that_spell_an_hour(value):
    assert labels([value], "hour") == ["2023-03-15 14:00"]


def test_the_column_tells_hours_from_unix_time():
    assert set(labels(range(1701011000, 1701011100), "year")) == {"2023"}
    assert set(labels(range(2023031500, 2023031600), "year")) == {"2034"}
    assert set(labels([f"188003{day:02}{hour}" for day in range(1, 21) for hour in (12, 24)], "year")) == {
        "1880"
    }
