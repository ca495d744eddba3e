"""Kernels that numba compiles once and that are then run from cached machine code.

Importing numba takes longer than solving a small instance, so a warm run never does: it loads an object file through
llvmlite and calls it through ctypes, which also releases the GIL.
"""

import ctypes
import logging
import os
import threading
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from ..model.indexing import Array
from . import store

ENTRY = "diaby_kernel"

_log = logging.getLogger("diaby")
_lock = threading.Lock()


class Kernel:
    """The function `name` of `module`, specialised to its arguments as they come.

    It returns a float. Arrays must be contiguous and arrive as pointers; one of float32 is indexed by whole rows.
    """

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name
        self._loaded: dict[tuple[str, ...], Callable[..., int]] = {}

    def __call__(self, *arguments: Array | int | float) -> float:
        kinds = tuple(map(_kind, arguments))
        if kinds not in self._loaded:
            with _lock:
                self._loaded[kinds] = self._loaded.get(kinds) or _load(self._module, self._name, kinds)
        # numba's calling convention: places for the result and for an exception come first, and a status comes back.
        result, raised = ctypes.c_double(), ctypes.c_void_p()
        raw = (a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments)
        if self._loaded[kinds](ctypes.byref(result), ctypes.byref(raised), *raw):
            raise RuntimeError(f"the kernel {self._name} raised an exception")
        return result.value


def _kind(argument: Array | int | float) -> str:
    if not isinstance(argument, np.ndarray):
        return "float64" if isinstance(argument, float) else "int64"
    if not argument.flags.c_contiguous:
        raise ValueError("a kernel needs contiguous arrays")
    return f"rows{argument.shape[-1]}" if argument.dtype.char == "f" else f"*{argument.dtype.kind}{argument.itemsize}"


def _load(module: str, name: str, kinds: tuple[str, ...]) -> Callable[..., int]:
    identity = (
        llvmlite.__version__,
        llvm.get_process_triple(),
        _processor(),
        _source(module),
        _source(__name__),
        kinds,
    )
    key = f"{name}-{sha256(repr(identity).encode()).hexdigest()[:32]}"
    code = store.fetch(key)
    if code is None:
        _announce_compiling()
        from .compiler import compile_kernel

        code = compile_kernel(module, name, kinds, _machine())
        store.keep(key, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    scalars: dict[str, Any] = {"float64": ctypes.c_double, "int64": ctypes.c_int64}
    prototype = ctypes.CFUNCTYPE(ctypes.c_int, *(scalars.get(kind, ctypes.c_void_p) for kind in ("*", "*", *kinds)))
    function: Any = prototype(engine.get_function_address(ENTRY))
    function.engine = engine  # it owns the code
    return function


@cache
def _announce_compiling() -> None:
    _log.warning("Compiling for this processor. This takes a few seconds, once.")


@cache
def _source(module: str) -> bytes:
    spec = find_spec(module)
    assert spec and spec.origin
    files = sorted(Path(spec.origin).parent.glob("*.py"))  # a kernel may compile in its neighbours' constants
    return sha256(b"".join(file.read_bytes() for file in files)).digest()


@cache
def _processor() -> tuple[str, str]:
    """This processor and its features, unless numba's own variables name another."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name = os.environ.get("NUMBA_CPU_NAME")
    features = "" if name else llvm.get_host_cpu_features().flatten()
    return name or llvm.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


def _machine() -> llvm.TargetMachine:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(name, features, opt=3, codemodel="jitdefault", jit=True)
