"""This processor as LLVM sees it, and the loading of an object file that was compiled for it."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite
from llvmlite import binding as llvm

from .signature import Signature

ENTRY = "diaby_kernel"
"""The name of the one function that an object file exports."""

# Many of numba's variables change the machine code, NUMBA_OPT above all. These common ones do not.
_HARMLESS_VARIABLES = {"NUMBA_CACHE_DIR", "NUMBA_DISABLE_JIT", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER"}


class _Processor(NamedTuple):
    name: str
    features: str


def identity() -> tuple[object, ...]:
    """All that machine code depends on, apart from its source."""
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name not in _HARMLESS_VARIABLES
    )
    return llvmlite.__version__, llvm.get_process_triple(), _processor(), settings


def target() -> llvm.TargetMachine:
    """A code generator for this processor."""
    processor = _processor()
    architecture = llvm.Target.from_triple(llvm.get_process_triple())
    return architecture.create_target_machine(
        processor.name, processor.features, opt=3, codemodel="jitdefault", jit=True
    )


def has_wide_vectors() -> bool:
    """Whether this processor has 32 registers of 16 floats each."""
    return "+avx512f" in _processor().features.split(",")


def load(object_code: bytes, signature: Signature) -> Callable[..., float]:
    """The function in an object file. It takes numbers, and the addresses of arrays."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    address = engine.get_function_address(ENTRY)
    if not address:
        raise LookupError(f"the object file has no function {ENTRY}")
    # numba's calling convention: places for the result and for an exception come first, and a status comes back.
    prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, *signature.c_types())
    function: Any = prototype(address)
    function.engine = engine  # it owns the code, so it must live as long

    def call(*arguments: object) -> float:
        result = ctypes.c_double()
        exception = ctypes.c_void_p()
        has_failed = function(ctypes.byref(result), ctypes.byref(exception), *arguments)
        if has_failed:
            raise RuntimeError(f"the kernel {signature.name} raised an exception")
        return result.value

    return call


@cache
def _processor() -> _Processor:
    """This processor and its features, unless numba's own variables name another."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    chosen_name = os.environ.get("NUMBA_CPU_NAME")
    if chosen_name:
        processor = _Processor(chosen_name, features="")
    else:
        processor = _Processor(llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    return processor._replace(features=os.environ.get("NUMBA_CPU_FEATURES", processor.features))
