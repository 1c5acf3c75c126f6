import logging
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

from fpi_topics.runtime import compiled
from fpi_topics.runtime.compiled import intrinsics, kernel, subroutine
from fpi_topics.runtime.machine_code import building, calling, store
from fpi_topics.runtime.machine_code.calling import Linked
from fpi_topics.runtime.machine_code.fingerprint import fingerprint

pytestmark = pytest.mark.skipif(not compiled.KEEPS_MACHINE_CODE, reason="Only Numba's cache is used here.")

TABLE, STEP = np.arange(4), 1


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "_said", set())


def is_linked(function):
    return all(isinstance(version, Linked) for version in function._versions.values())


def weigh(table, factor, flag):
    total = 0.0
    for row in range(table.shape[0]):
        for column in range(table.shape[1]):
            total += np.log(1.0 + table[row, column]) * (row + 1) * factor
    return -total if flag else total


def same(value):
    return value


def allocate(size):
    return np.ones(size).size


def refuse(value):
    if value:
        raise ValueError("too much")


@subroutine()
def step(value):
    return value + STEP


def look_up(place):
    return step(TABLE[place])


def test_each_layout_and_type_gets_numbas_own_result():
    ours, theirs = kernel()(weigh), numba.njit(weigh)
    table = np.random.default_rng(0).random((6, 10))
    bytes_ = np.frombuffer(bytes(range(200, 212)), np.uint8).reshape(3, 4)
    for arguments in [
        (table, 0.1, True),
        (table[:0], 0.1, False),
        (table.T, np.float32(0.1), np.False_),
        (table[::-2, 1::3], -3, False),
        (bytes_, np.int8(-2), True),
    ]:
        assert ours(*arguments) == theirs(*arguments)
    assert is_linked(ours)


@pytest.mark.parametrize("value", [True, -(2**62), 0.1, np.float32(0.1), np.uint64(2**64 - 1), np.int8(-5)])
def test_a_number_comes_back_unchanged(value):
    ours = kernel()(same)
    assert (ours(value), type(ours(value))) == (value, type(np.asarray(value).item()))
    assert is_linked(ours)


def test_an_exception_keeps_its_class_and_message():
    ours = kernel()(refuse)
    assert ours(0) is None
    with pytest.raises(ValueError, match=r"^too much$"):
        ours(1)
    assert is_linked(ours)


@pytest.mark.parametrize(
    ("function", "value"), [(allocate, 3), (same, 2**63), (same, (1, 2)), (same, np.complex64(1j))]
)
def test_what_needs_numba_is_left_to_it(function, value, caplog):
    ours = kernel(plain=lambda value: None)(function)
    assert ours(value) == value
    assert not is_linked(ours)
    assert not caplog.text


def test_an_unknown_order_of_fields_is_noticed(monkeypatch):
    def swapped(self, *arguments):
        return call(self, arguments[0].T, *arguments[1:])

    call = Linked.__call__
    assert building._fault_of_trial() is None
    monkeypatch.setattr(Linked, "__call__", swapped)
    monkeypatch.setattr(building, "_fault_of_trial", building._fault_of_trial.__wrapped__)
    ours = kernel()(same)
    assert ours(2) == 2
    assert not is_linked(ours)


def test_unknown_parameters_are_noticed(monkeypatch):
    monkeypatch.setattr(building, "parameters", lambda kinds: calling.parameters(kinds)[1:])
    with pytest.raises(calling.UnsuitableError, match="its parameters"):
        building._build(same, {}, [1])


def test_a_missing_name_does_not_end_the_process():
    with pytest.raises(calling.UnsuitableError, match="no_such_function"):
        Linked(calling.Code(b"", "f", None, ["no_such_function"]), [])


def test_the_fingerprint_follows_all_that_is_frozen_into_the_code(monkeypatch, tmp_path):
    seen = [fingerprint(look_up), fingerprint(look_up, {"fastmath": True})]
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert fingerprint(look_up) == seen[0]
    for change in (
        lambda: monkeypatch.setitem(globals(), "TABLE", TABLE[::-1].copy()),
        lambda: monkeypatch.setitem(globals(), "STEP", 1.0),
        lambda: monkeypatch.setattr(step, "__code__", same.__code__),
        lambda: monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1"),
        lambda: monkeypatch.setitem(globals(), "step", *intrinsics("json.decoder", "step")),
        lambda: monkeypatch.setitem(globals(), "step", *intrinsics("html.parser", "step")),
    ):
        change()
        seen.append(fingerprint(look_up))
    assert len(set(seen)) == len(seen)


def test_one_changed_bit_is_noticed_and_mended(tmp_path, caplog):
    assert kernel()(look_up)(2) == 3
    (path,) = tmp_path.rglob("*.kernel")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert kernel()(look_up)(2) == 3
    assert [record.levelno for record in caplog.records] == [logging.WARNING]
    assert store.read([path]).binary


def test_the_next_place_serves_if_one_cannot_be_written_to(tmp_path):
    (tmp_path / "file").touch()
    paths, code = (
        [tmp_path / "file" / "a", tmp_path / "b" / "a"],
        calling.Code(b"1\n2", "f", "int64", ["log"]),
    )
    assert store.read(paths) is None
    store.write(paths, code)
    assert store.read(paths) == code


def test_threads_share_one_compilation(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(kernel()(look_up), [0, 1, 2, 3] * 50)) == [1, 2, 3, 4] * 50
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


def test_a_second_fit_imports_neither_numba_nor_what_it_does_not_use(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    rng = np.random.default_rng(0)
    subjects = ("goal match striker keeper", "bank market shares profit", "vote party minister election")
    texts = [" ".join(rng.choice(subject.split(), 12)) for subject in subjects * 30]
    (tmp_path / "texts.txt").write_text("\n".join(texts))
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "fpi_topics",
        "fit",
        tmp_path / "texts.txt",
        "--json",
    ]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2))
    assert first.stdout == second.stdout
    imported = {line.rpartition("|")[2].strip() for line in second.stderr.splitlines()}
    assert "scipy.sparse" in imported
    assert not imported & {"numba.core", "numpy.f2py.rules", "scipy.special._ufuncs"}
