import os
import subprocess
import sys

import numpy as np
import pytest

from fpi_topics import TopicModel
from fpi_topics.runtime import compiled

SCRIPT = """
from fpi_topics.runtime.compiled import kernel

@kernel()
def double(x):
    return 2 * x

@kernel()
def triple(x):
    return 3 * x

def both(x):
    return double(x) + triple(x)
"""
UNCACHED, UNCOMPILED = "cache of compiled code cannot be used", "run uncompiled"
TEXTS = [
    f"{first} {second}, Internationalisation (café-au-lait) US!"
    for first in ("goal match striker keeper", "bank market shares profit", "vote party minister election")
    for second in ("match goal", "shares market", "party vote", "keeper profit minister")
]


def run(folder, code, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "small.py").write_text(SCRIPT)
    return tmp_path


def test_with_nowhere_to_write_it_says_so_once_even_with_workers(folder):
    # A file in a folder's place stops even the superuser.
    (folder / "__pycache__").touch()
    code = (
        "import small; from fpi_topics.runtime import compiled\n"
        "from joblib.externals.loky import ProcessPoolExecutor\n"
        "with ProcessPoolExecutor(1) as pool:\n"
        "    assert pool.submit(small.both, 1).result() == small.both(1) == 5"
    )
    nowhere = str(folder / "small.py")
    said = run(folder, code, HOME=nowhere, XDG_CACHE_HOME=nowhere, LOCALAPPDATA=nowhere)
    assert said.count(UNCACHED) == 1
    assert UNCOMPILED not in said


@pytest.mark.parametrize("pattern", ["*.kernel", "*.nbi", "*.nbc"])
def test_a_damaged_cache_is_passed_over_and_then_rebuilt(folder, pattern):
    if pattern == "*.kernel" and not compiled.KEEPS_MACHINE_CODE:
        pytest.skip("Only Numba's cache is used here.")
    code = "import small; from fpi_topics.runtime import compiled\n"
    code += f"compiled.KEEPS_MACHINE_CODE = {pattern == '*.kernel'}; assert small.both(1) == 5"
    assert run(folder, code) == ""
    for path in folder.rglob(pattern):
        path.write_bytes(path.read_bytes()[:40])
    assert run(folder, code).count(UNCACHED) == 1
    assert run(folder, code) == ""


def test_a_full_disk_costs_only_the_cache(folder):
    pytest.importorskip("resource")
    code = "import small, resource as r; r.setrlimit(r.RLIMIT_FSIZE, (10, 10)); assert small.both(1) == 5"
    assert run(folder, code).count(UNCACHED) == 1


def test_what_cannot_be_compiled_runs_plainly(monkeypatch, caplog):
    monkeypatch.setattr(compiled, "_said", set())
    unknown = compiled.kernel(plain=lambda x: x + 1)(lambda x: object())
    assert [unknown(1), unknown(2)] == [2, 3]
    assert caplog.text.count(UNCOMPILED) == 1
    assert UNCACHED not in caplog.text


def test_a_kernels_own_error_is_raised_and_blamed_on_nothing(monkeypatch, caplog):
    monkeypatch.setattr(compiled, "_said", set())
    with pytest.raises(ZeroDivisionError):
        compiled.kernel(plain=lambda x: 0)(lambda x: 1 // x)(0)
    assert not caplog.text


@pytest.mark.parametrize(
    ("setup", "variables"),
    [
        ("pass", {"NUMBA_DISABLE_JIT": "1"}),
        ("sys.modules['numba'] = None", {}),
        ("import numba.extending; del numba.extending.models", {}),
    ],
    ids=["switched off", "not importable", "lanes and compiler broken"],
)
def test_a_model_fits_and_transforms_alike_without_the_compiler(tmp_path, setup, variables):
    model = TopicModel(3).fit(TEXTS)
    model.save(tmp_path / "m.fpi")
    code = (
        f"import sys, numpy; {setup}; from fpi_topics import TopicModel; texts = {TEXTS!a}\n"
        "numpy.save('p.npy', TopicModel.load('m.fpi').transform(texts))\n"
        "TopicModel(3, inference='least-squares').fit(texts).save('plain.fpi')"
    )
    said = run(tmp_path, code, NUMBA_CACHE_DIR=str(tmp_path), **variables)
    assert said.count(UNCOMPILED) == 1
    assert "RuntimeWarning" not in said
    np.testing.assert_allclose(np.load(tmp_path / "p.npy"), model.transform(TEXTS), atol=1e-4)
    assert (TopicModel.load(tmp_path / "plain.fpi").count(TEXTS) != model.count(TEXTS)).nnz == 0
