"""From a Python function to machine code: an object file that needs nothing of numba to run, or numba's own."""

import ctypes
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm

from . import machine
from .lanes import Rows
from .signature import POINTER, ROWS, Signature

# Python never calls these functions itself, and a division by zero needs no check.
_OPTIONS = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def inlined(function: Callable[..., Any]) -> Any:
    """Mark a function that kernels call."""
    with _jit_enabled():
        return numba.njit(**_OPTIONS)(function)


def object_code(signature: Signature) -> bytes:
    """An object file with the kernel as its one function. This uses numba's internals."""
    with _jit_enabled(), _collector_paused():
        # Without numba's reference counting, the code calls nothing in numba's libraries.
        function = numba.njit(**_OPTIONS, _nrt=False)(_python_function(signature))
        function.compile(_numba_signature(signature))
    (compiled,) = function.overloads.values()
    module = llvm.parse_assembly(compiled.library.get_llvm_str())
    module.get_function(compiled.fndesc.mangled_name).name = machine.ENTRY
    target = machine.target()
    _drop_all_but_the_entry(module, target)
    foreign = [each.name for each in module.functions if each.is_declaration and not each.name.startswith("llvm.")]
    if foreign:
        raise RuntimeError(f"the kernel {signature.name} calls {foreign}, which a run without numba could not find")
    return target.emit_object(module)


def c_function(signature: Signature) -> Callable[..., float]:
    """The kernel, compiled through numba's public interface alone. It lasts only as long as this process."""
    with _jit_enabled(), _collector_paused():
        compiled = numba.cfunc(_numba_signature(signature), error_model="numpy")(_python_function(signature))
    function: Any = ctypes.CFUNCTYPE(ctypes.c_double, *signature.c_types())(compiled.address)
    function.compiled = compiled  # it owns the code, so it must live as long
    return function


def _python_function(signature: Signature) -> Callable[..., Any]:
    return getattr(import_module(signature.module), signature.name)


def _numba_signature(signature: Signature) -> Any:
    return numba.float64(*map(_numba_type, signature.kinds))


def _numba_type(kind: str) -> numba.types.Type:
    if kind.startswith(ROWS):
        return Rows(int(kind.removeprefix(ROWS)))
    number = numba.from_dtype(np.dtype(kind.removeprefix(POINTER)))
    if kind.startswith(POINTER):
        return numba.types.CPointer(number)
    return number


def _drop_all_but_the_entry(module: llvm.ModuleRef, target: llvm.TargetMachine) -> None:
    """Remove the functions that were inlined into the kernel, and the declarations that only they needed."""
    for function in module.functions:
        if not function.is_declaration and function.name != machine.ENTRY:
            function.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=1)))


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for debugging a program's own functions. Ours work on pointers, which Python cannot."""
    was_disabled = numba.config.DISABLE_JIT
    numba.config.DISABLE_JIT = False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = was_disabled


@contextmanager
def _collector_paused() -> Iterator[None]:
    """numba makes millions of objects that stay alive, and the garbage collector would go over them many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
