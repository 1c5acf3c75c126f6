"""The command line of a benchmark that reads labelled corpora and fills the sections of one page."""

import argparse
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from benchmarks.publish import DEFAULT_DATA, environment, publish
from benchmarks.topics.bench import Bench
from fpi_topics.errors import InputError, MissingExtraError, TopicWarning


def run(
    description: str,
    sections: Mapping[str, Callable[[Bench], str]],
    corpora: Iterable[str],
    packages: Sequence[str],
    argv: Sequence[str] | None,
) -> None:
    """Measure each section, and publish it, or only print it in a quick run."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="see corpora/README.md")
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--seed", type=int, default=0, help="of the corpora that are made, and of the fits")
    parser.add_argument("--quick", action="store_true", help="try small slices, and leave the docs alone")
    parser.add_argument("--cache", type=Path, help="a folder that keeps any slow rival's fits")
    given = parser.parse_args(argv)
    with (
        tempfile.TemporaryDirectory() as scratch,
        warnings.catch_warnings(action="ignore", category=TopicWarning),
    ):
        bench = Bench(given.data, given.cache or Path(scratch), given.seed, given.quick)
        try:
            bench.check_corpora(corpora)
            for section in given.only:
                markdown = f"{sections[section](bench)}\n\nSeed {bench.seed}. {environment(packages)}"
                if bench.quick:
                    print(f"\n{section}\n{markdown}", flush=True)
                else:
                    publish(section, markdown)
        except (InputError, MissingExtraError) as error:
            raise SystemExit(f"error: {error}") from error
