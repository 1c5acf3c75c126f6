"""Link machine code into this process, and call it as Numba's compiled functions call each other."""

import ctypes
import pickle
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

# Called to free an array that Numba owns. Ours have no owner, so it is never reached.
DESTRUCTOR = "NRT_MemInfo_call_dtor"
# A function's status when it returns a value, and when it returns None.
RETURNED = (0, -2)


class UnsuitableError(Exception):
    """This kernel, or this call of it, needs Numba at hand."""


class Kind(NamedTuple):
    """All that tells one argument's type from another's. A number has no ``layout``."""

    dtype: np.dtype
    layout: str = ""
    ndim: int = 0
    writeable: bool = False


class Code(NamedTuple):
    """An object file, the name of its function, the type of the result if any, and the names that it uses."""

    binary: bytes
    name: str
    result: str | None
    needs: list[str]


class _Raised(ctypes.Structure):
    """The start of the record of an exception: a pickle of its class, its arguments and its place."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def kind_of(value: Any) -> Kind | None:
    """None for anything but an aligned array or a number."""
    if type(value) is np.ndarray:
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return Kind(value.dtype, layout, value.ndim, flags.writeable) if flags.aligned else None
    if isinstance(value, np.number | np.bool) or type(value) in (bool, float):
        return Kind(np.dtype(type(value)))
    return Kind(np.dtype(np.int64)) if type(value) is int and value.bit_length() < 64 else None


def parameters(kinds: Sequence[Kind]) -> list[Any]:
    """The function's C types: places for its result and its exception, then the arguments, field by field."""
    pointer, size = ctypes.c_void_p, ctypes.c_ssize_t
    types: list[Any] = [pointer, pointer]
    for kind in kinds:
        array = [pointer, pointer, size, size, pointer, *[size] * (2 * kind.ndim)]
        types += array if kind.layout else [np.ctypeslib.as_ctypes_type(kind.dtype)]
    return types


class Linked:
    """`Code` as a function, for arguments of these ``kinds`` only. It runs without Python's lock."""

    def __init__(self, code: Code, kinds: Sequence[Kind]) -> None:
        # An engine to itself, since the names in code from different runs may clash.
        self._engine = _link(code)
        if not (address := self._engine.get_function_address(code.name)):
            raise UnsuitableError(f"{code.name} is not in its object file")
        self._function = ctypes.CFUNCTYPE(ctypes.c_int32, *parameters(kinds))(address)
        self._result: Any = np.ctypeslib.as_ctypes_type(code.result) if code.result else ctypes.c_void_p
        self._has_result = bool(code.result)

    def __call__(self, *arguments: Any) -> Any:
        result, raised = self._result(), ctypes.POINTER(_Raised)()
        fields: list[Any] = [ctypes.byref(result), ctypes.byref(raised)]
        for value in arguments:
            if type(value) is np.ndarray:
                fields += None, None, value.size, value.itemsize, value.ctypes.data
                fields += value.shape + value.strides
            else:
                fields.append(value)
        if self._function(*fields) in RETURNED:
            return result.value if self._has_result else None
        error, details, _ = pickle.loads(ctypes.string_at(raised.contents.pickled, raised.contents.size))
        raise error if isinstance(error, BaseException) else error(*details or ())


@cache
def llvm() -> Any:
    """llvmlite's binding, ready to link for this processor."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def _link(code: Code) -> Any:
    binding, process = llvm(), ctypes.CDLL(None)
    # LLVM would end the process over a name that it cannot find.
    if missing := [name for name in code.needs if name != DESTRUCTOR and not hasattr(process, name)]:
        raise UnsuitableError(f"this process lacks {missing}")
    module = binding.parse_assembly(f"declare void @{DESTRUCTOR}()")
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(opt=0, jit=True)
    engine = binding.create_mcjit_compiler(module, machine)
    engine.add_global_mapping(
        module.get_function(DESTRUCTOR), ctypes.cast(process.abort, ctypes.c_void_p).value
    )
    engine.add_object_file(binding.ObjectFileRef.from_data(code.binary))
    engine.finalize_object()
    return engine
