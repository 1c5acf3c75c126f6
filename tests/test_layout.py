import ast
import re
from importlib import import_module
from pathlib import Path

import pytest

from fpi_topics.cli import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "corpora" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The layers, in the order of the architecture page's table.
LAYERS = [
    name
    for line in (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").splitlines()
    if line.startswith("| `")
    for name in re.findall(r"`(\w+)/?`", line.split("|")[1])
]
HANDED_ON = {("model", "scoring"), ("model", "export"), ("model", "report")}


def imported_layers(node):
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("fpi_topics"):
        names = node.module.split(".")[1:2] or [alias.name for alias in node.names]
        yield from set(names) & set(LAYERS)
    for child in ast.iter_child_nodes(node):
        yield from imported_layers(child)


def test_the_architecture_page_lists_every_layer():
    assert {path.stem for path in (ROOT / "fpi_topics").glob("[a-z]*")} - {"py"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_only_up(layer):
    home = ROOT / "fpi_topics" / layer
    files = home.rglob("*.py") if home.is_dir() else [home.with_suffix(".py")]
    used = {name for file in files for name in imported_layers(ast.parse(file.read_text(encoding="utf-8")))}
    assert {(layer, name) for name in used if LAYERS.index(name) > LAYERS.index(layer)} <= HANDED_ON
    assert layer not in ("ssmf", "baselines") or "corpus" not in used


def test_the_reference_lists_every_command_and_only_real_names():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert all(f"| `{command} " in page for command in COMMANDS)
    rows = re.findall(r"^\| `(fpi_topics[\w.]*)` \|([^|]*)\|", page, re.MULTILINE)
    assert len(rows) > 10
    for module, names in rows:
        for name in set(re.findall(r"`(\w+)`", names)) - {"plots"}:
            assert hasattr(import_module(module), name), (module, name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}, (
                anchor
            )
