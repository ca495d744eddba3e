"""From a numba function to an object file that needs nothing of numba to run."""

from importlib import import_module

import numba
import numpy as np
from llvmlite import binding as llvm

from . import ENTRY
from .lanes import Rows

inlined = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False)
"""Marks a function that kernels call."""


def compile_kernel(module: str, name: str, kinds: tuple[str, ...], machine: llvm.TargetMachine) -> bytes:
    function = inlined(getattr(import_module(module), name))
    function.compile(numba.float64(*map(_numba_type, kinds)))
    (compiled,) = function.overloads.values()
    code = llvm.parse_assembly(compiled.library.get_llvm_str())
    code.get_function(compiled.fndesc.mangled_name).name = ENTRY
    for each in code.functions:
        if not each.is_declaration and each.name != ENTRY:
            each.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(code, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=1)))
    foreign = [each.name for each in code.functions if each.is_declaration and not each.name.startswith("llvm.")]
    if foreign:
        raise RuntimeError(f"the kernel {name} calls {foreign}, which a run without numba could not find")
    return machine.emit_object(code)


def _numba_type(kind: str) -> numba.types.Type:
    if kind.startswith("rows"):
        return Rows(int(kind.removeprefix("rows")))
    scalar = numba.from_dtype(np.dtype(kind.removeprefix("*")))
    return numba.types.CPointer(scalar) if kind.startswith("*") else scalar
