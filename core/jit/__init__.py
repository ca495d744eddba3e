"""Kernels that numba compiles once and that are then run from cached machine code.

Importing numba takes longer than solving a small instance, so a warm run never does: it loads an object file through
llvmlite and calls it through ctypes, which also releases the GIL.

    kernel     `Kernel`, through which a function is called
    rows       the memory that a kernel works in
    signature  the kinds of argument that a kernel takes
    compiler   from a Python function to machine code; only this and the next two import numba
    lanes      a row of floats as one value
    tiles      the product of small matrices
    machine    this processor, and the loading of machine code
    sources    the files that a kernel was compiled from
    store      the cache on disk

It may import `model` and `runtime`.
"""

from .kernel import Kernel, wait_for_compiling

__all__ = ["Kernel", "wait_for_compiling"]
