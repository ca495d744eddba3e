"""The kinds of argument that a kernel takes. It is compiled anew for each list of kinds.

A kind is a short string, since one is worked out for each argument of each call:

    int64, float64   a number
    *i8, *f8, *u1    a pointer to an array of that NumPy type
    rows12           a pointer to rows of float32, here 12 wide; see `lanes`
"""

import ctypes
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..model.indexing import Array

Argument: TypeAlias = Array | int | float

ROWS = "rows"
POINTER = "*"

_C_NUMBERS = {"float64": ctypes.c_double, "int64": ctypes.c_int64}


class Signature(NamedTuple):
    """A function, and the kinds of its arguments."""

    module: str
    name: str
    kinds: tuple[str, ...]

    def c_types(self) -> list[Any]:
        """How ctypes passes each argument."""
        return [_C_NUMBERS.get(kind, ctypes.c_void_p) for kind in self.kinds]


def kind_of(argument: Argument) -> str:
    """The kind of one argument."""
    if isinstance(argument, np.ndarray):
        return _kind_of_array(argument)
    if isinstance(argument, (float, np.floating)):
        return "float64"
    return "int64"


def _kind_of_array(array: Array) -> str:
    if not array.flags.c_contiguous:
        raise ValueError("a kernel needs contiguous arrays")
    dtype = array.dtype
    if dtype.char == "f":
        return f"{ROWS}{array.shape[-1]}"
    return f"{POINTER}{dtype.kind}{dtype.itemsize}"
