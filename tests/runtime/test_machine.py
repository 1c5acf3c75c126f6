import os

import pytest

from fpi_topics.runtime import machine

V1, V2 = "4:memory:/job\n2:cpu,cpuacct:/job\n0::/\n", "0::/jobs/one\n"


@pytest.fixture
def confine(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(machine, "_quotas", machine._quotas.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)

    def write(memberships, files):
        for name, text in {"memberships": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


@pytest.mark.parametrize(
    ("memberships", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "200000 100000\n"}, 2),
        (V2, {"jobs/one/cpu.max": "250000 100000\n"}, 3),
        (V2, {"jobs/one/cpu.max": "800000 100000\n", "jobs/cpu.max": "10000 100000\n"}, 1),
        (V2, {"cpu.max": "max 100000\n", "jobs/other/cpu.max": "100000 100000\n"}, 64),
        (V2, {"cpu.max": "9900000 100000\n", "jobs/cpu.max": ""}, 64),
        (V1, {"cpu/job/cpu.cfs_quota_us": "400000\n", "cpu/job/cpu.cfs_period_us": "100000\n"}, 4),
        # Docker under version 1 shows the container's own group as the top of the tree.
        (V1, {"cpu/cpu.cfs_quota_us": "150000\n", "cpu/cpu.cfs_period_us": "50000\n"}, 3),
        (V1, {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
    ],
)
def test_a_quota_lowers_the_cores(confine, memberships, files, cores):
    confine(memberships, files)
    assert machine.available_cores() == cores


@pytest.mark.parametrize(("wanted", "cores"), [("3", 3), ("100", 64), ("0", 64), ("many", 64)])
def test_the_user_may_lower_the_cores_where_there_are_no_control_groups(confine, monkeypatch, wanted, cores):
    monkeypatch.setenv("OMP_NUM_THREADS", wanted)
    assert machine.available_cores() == cores


@pytest.mark.parametrize(
    ("memberships", "name"), [(V2, "jobs/memory.max"), (V1, "memory/job/memory.limit_in_bytes")]
)
def test_a_limit_lowers_the_memory(confine, memberships, name):
    confine(memberships, {name: "max\n"})
    assert machine.total_memory() > 1e8
    confine(memberships, {name: "5000000\n"})
    assert machine.total_memory() == 5e6
