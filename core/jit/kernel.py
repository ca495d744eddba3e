"""A compiled function: fetched from the cache, or compiled and kept, or failing that left to plain numba."""

import logging
import threading
from collections.abc import Callable
from functools import cache
from hashlib import sha256

import numpy as np

from ..errors import UnavailableError
from ..runtime.stop import deadlines_paused
from . import machine, sources, store
from .signature import Argument, Signature, kind_of

_KEY_DIGITS = 32  # hexadecimal, so 128 bits

_log = logging.getLogger("diaby")
_loading = threading.Lock()


class Kernel:
    """The function `name` of `module`, specialised to its arguments as they come.

    It returns a float. Arrays must be contiguous and arrive as pointers; one of float32 is indexed by whole rows.
    The functions that it calls are marked `compiler.inlined`. It allocates nothing.
    """

    def __init__(self, module: str, name: str) -> None:
        self._module = module
        self._name = name
        self._loaded: dict[tuple[str, ...], Callable[..., float]] = {}

    def __call__(self, *arguments: Argument) -> float:
        kinds = tuple(map(kind_of, arguments))
        if kinds not in self._loaded:
            with _loading:
                if kinds not in self._loaded:  # another thread may have loaded it while this one waited
                    self._loaded[kinds] = _load(Signature(self._module, self._name, kinds))
        raw = [each.ctypes.data if isinstance(each, np.ndarray) else each for each in arguments]
        return self._loaded[kinds](*raw)


def wait_for_compiling() -> None:
    """Return once no thread is compiling, so that a process can end without throwing that work away."""
    with _loading:
        pass


def _load(signature: Signature) -> Callable[..., float]:
    try:
        return machine.load(_object_code(signature), signature)
    except MemoryError:
        raise
    except Exception as error:  # it rests on the internals of numba and llvmlite, which any release may change
        _log.info("the kernel %s cannot use the cache: %s: %s", signature.name, type(error).__name__, error)
    return _compile_with_plain_numba(signature)


def _object_code(signature: Signature) -> bytes:
    identity = (signature, sources.digest(signature.module), sources.digest_of_jit(), machine.identity())
    key = f"{signature.name}-{sha256(repr(identity).encode()).hexdigest()[:_KEY_DIGITS]}"
    entry = store.fetch(key)
    if entry is not None and sources.are_unchanged(entry.imports):
        return entry.code
    _warn_once("Compiling for this processor, which takes some seconds. Later runs reuse it; no time limit counts it.")
    _log.info("compiling the kernel %s", signature.name)
    with deadlines_paused():
        from . import compiler

        code = compiler.object_code(signature)
        is_kept = store.keep(key, store.Entry(code, sources.imported_by(signature.module)))
    if not is_kept:
        _warn_once("The compiled code cannot be kept for the next run. Set DIABY_CACHE to a folder that you can write.")
    return code


def _compile_with_plain_numba(signature: Signature) -> Callable[..., float]:
    with deadlines_paused():
        try:
            from . import compiler

            function = compiler.c_function(signature)
        except MemoryError:
            raise
        except Exception as error:
            raise UnavailableError(
                f"numba cannot compile the kernel {signature.name} ({type(error).__name__}: {error}); "
                "installing diaby again brings a version of numba that can"
            ) from error
    _warn_once("This version of numba does not suit diaby's cache, so every run compiles anew. `-v` shows why.")
    return function


@cache
def _warn_once(message: str) -> None:
    _log.warning(message)
