"""Run a command, and watch the memory of it and all its descendants."""

import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

# Listing the processes is dear enough to slow the run, so it is done only once in so many samples.
SAMPLES_PER_CENSUS = 5


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    printed: str


def watch(command: list[str], environment: dict[str, str], sample_seconds: float) -> Run:
    """The wall time, the largest sum of resident sets among the samples, and the standard output."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as printed:
        process = psutil.Popen(command, stdout=printed, env=environment)
        family, n_samples = [process], 0
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                if n_samples % SAMPLES_PER_CENSUS == 0:
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family if member.is_running()))
            n_samples += 1
            time.sleep(sample_seconds)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} failed with status {process.returncode}.")
        printed.seek(0)
        return Run(time.perf_counter() - start, peak, printed.read())
