"""Take a kernel's machine code from Numba.

How that code is called is Numba's own affair, and may change with a release. So no code is taken unless its
parameters are the expected ones, and a trial function has been seen to get, return and raise what it should.
"""

import ctypes
import struct
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np

from fpi_topics.runtime.machine_code.calling import (
    DESTRUCTOR,
    Code,
    Linked,
    UnsuitableError,
    kind_of,
    llvm,
    parameters,
)

# Numba's helpers, which need its runtime or Python's lock.
RUNTIME = ("NRT_", "numba", "Py", "_Py")
# An entry of a 64-bit ELF symbol table: where its name starts, and its section, which is 0 if it has none.
SYMBOL = struct.Struct("=I2xH16x")


def build(function: Callable[..., Any], options: dict[str, Any], arguments: Sequence[Any]) -> Code:
    """Compile ``function`` for arguments like these."""
    if fault := _fault_of_trial():
        raise UnsuitableError(f"Numba {numba.__version__} calls its code in an unknown way") from fault
    return _build(function, options, arguments)


def _build(function: Callable[..., Any], options: dict[str, Any], arguments: Sequence[Any]) -> Code:
    signature = tuple(map(numba.typeof, arguments))
    # Without the entry for Python, which would bring in Numba's runtime.
    options = options | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    name, result = compiled.fndesc.mangled_name, compiled.signature.return_type
    result = numba.types.unliteral(result)
    if not isinstance(
        result, numba.types.NoneType | numba.types.Boolean | numba.types.Integer | numba.types.Float
    ):
        raise UnsuitableError(f"it returns {result}")
    if compiled.library.has_dynamic_globals:
        raise UnsuitableError("it holds addresses in this process")

    module = llvm().parse_assembly(dispatcher.inspect_llvm(signature))
    found = ["ptr" if one.type.is_pointer else str(one.type) for one in module.get_function(name).arguments]
    if found != [_in_llvm(expected) for expected in parameters(_kinds(arguments))]:
        raise UnsuitableError(f"its parameters are {found}")
    binary = compiled.library.serialize_using_object_code()[2][0]
    needs = _undefined_names(binary)
    if helpers := [need for need in needs if need.startswith(RUNTIME) and need != DESTRUCTOR]:
        raise UnsuitableError(f"it calls {helpers}")
    return Code(binary, name, None if result == numba.types.none else str(result), needs)


def _kinds(arguments: Sequence[Any]) -> list[Any]:
    return [kind_of(value) for value in arguments]


def _in_llvm(c_type: Any) -> str:
    names = {ctypes.c_void_p: "ptr", ctypes.c_float: "float", ctypes.c_double: "double"}
    return names.get(c_type, f"i{8 * ctypes.sizeof(c_type)}")


def _undefined_names(binary: bytes) -> list[str]:
    file = llvm().ObjectFileRef.from_data(binary)
    tables = {part.name(): part.data() for part in file.sections() if part.name() in (b".symtab", b".strtab")}
    names = tables[b".strtab"]
    starts = [start for start, section in SYMBOL.iter_unpack(tables[b".symtab"]) if start and not section]
    return [names[start : names.index(0, start)].decode() for start in starts]


def _trial(table: np.ndarray, flag: bool, number: np.float32, divisor: int, seen: np.ndarray) -> int:
    seen[0], seen[1], seen[2], seen[3] = table.size, table.itemsize, table.shape[0], table.shape[1]
    seen[4], seen[5], seen[6] = table[1, 2], flag, number
    return 100 // divisor


@cache
def _fault_of_trial() -> Exception | None:
    # Any mix-up of the table's sizes and strides stays inside this array.
    table, seen = np.arange(9999, dtype=np.int16)[:48].reshape(3, 16)[:, :10:2], np.zeros(7)
    arguments = (table, True, np.float32(0.5), -4, seen)
    try:
        trial = Linked(_build(_trial, {"nogil": True}, arguments), _kinds(arguments))
        if trial(*arguments) == -25 and seen.tolist() == [15, 2, 3, 5, 20, 1, 0.5]:
            trial(table, True, np.float32(0.5), 0, seen)
    except ZeroDivisionError:
        return None
    except Exception as error:
        return error
    return ValueError(f"the trial saw {seen}")
