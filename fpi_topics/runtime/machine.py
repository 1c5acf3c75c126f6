"""The cores and the memory that this process may use, within a container's or a batch job's limits."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

# Linux keeps such limits in control groups. joblib reads only the topmost, and is slow to import.
CGROUPS, MEMBERSHIPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def available_cores() -> int:
    """The cores that this process may use, lowered by a CPU quota and by ``OMP_NUM_THREADS``."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cores = min([cores, *_quotas()])
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(wanted)) if wanted.isdecimal() and int(wanted) else cores


def total_memory() -> float:
    """The most bytes that this process could hold; infinite where the system does not tell."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf.
        if (n_pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            limits.append(n_pages * os.sysconf("SC_PAGE_SIZE"))
    for group in _groups("memory"):
        limits += _limits(group, "memory.max") or _limits(group, "memory.limit_in_bytes")
    return min(limits)


@cache
def _quotas() -> list[int]:
    """The CPU quotas in cores. They are read once, since each pass of a fit asks."""
    found = (
        _limits(group, "cpu.max") or _limits(group, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for group in _groups("cpu")
    )
    return [math.ceil(quota[0] / quota[1]) for quota in found if len(quota) == 2]


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of all above it, since each one's limit binds."""
    try:
        lines = MEMBERSHIPS.read_text(encoding="utf-8", errors="surrogateescape").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        # Version 2 has one tree and names no controller; version 1 has a tree for each.
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (CGROUPS / (controllers and controller) / group for group in (own, *own.parents))


def _limits(group: Path, *names: str) -> list[int]:
    """The numbers in these files; none if a file is missing or sets no limit ("max", or -1)."""
    try:
        numbers = [int(word) for name in names for word in (group / name).read_bytes().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []
