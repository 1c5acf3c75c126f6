"""Write a benchmark's results into the docs, so that each figure has one home and one source."""

import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from fpi_topics.runtime.machine import available_cores

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
DEFAULT_DATA = ROOT / "corpora" / "data"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def environment(packages: Iterable[str]) -> str:
    """One sentence on the hardware and the versions of a run."""
    cpu_info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", cpu_info.read_text()) if cpu_info.exists() else None
    processor = named.group(1) if named else platform.processor()
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    cores = f"{available_cores()} core{'s' * (available_cores() > 1)}"
    return (
        f"Measured on {cores} of an {processor} ({platform.system()}, "
        f"{platform.machine()}), with Python {platform.python_version()}, {versions}."
    )


def page_of(section: str) -> Path:
    """The one page of the measurements that has the marks ``<!-- section -->`` and ``<!-- /section -->``."""
    marks = re.compile(f"<!-- {re.escape(section)} -->.*?<!-- /{re.escape(section)} -->", re.DOTALL)
    pages = sorted((DOCS / "measurements").glob("*.md"))
    found = [page for page in pages for _ in marks.findall(page.read_text(encoding="utf-8"))]
    if len(found) != 1:
        raise SystemExit(f"docs/measurements has {len(found)} sections marked {section!r}, and needs one.")
    return found[0]


def publish(section: str, markdown: str) -> None:
    """Print ``markdown``, and put it between the marks of ``section`` in its page."""
    print(f"\n{section}\n{markdown}", flush=True)
    page = page_of(section)
    before, opening, rest = page.read_text(encoding="utf-8").partition(f"<!-- {section} -->")
    _, closing, after = rest.partition(f"<!-- /{section} -->")
    page.write_text(f"{before}{opening}\n{markdown}\n{closing}{after}", encoding="utf-8")
