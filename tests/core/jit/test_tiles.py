"""The product of tiles, with all the registers of this processor and with those that every processor has."""

import os
import subprocess
import sys

import numpy as np
import pytest

from diaby.core.jit.rows import aligned_rows

KERNEL = """
from diaby.core.jit.tiles import add_product

def multiply(target, left, right, count):
    add_product(target, left, right, count)
    return 0.0
"""

# Small whole numbers are exact in float32, whatever the order of the sums.
CHECK = """
import numpy as np
from diaby.core.jit import Kernel, machine

multiply = Kernel("sample.kernels", "multiply")
rng = np.random.default_rng(0)
for count in (0, 1, 3):
    tiles, left, right = rng.integers(-9, 10, (3, 3, 16, 16)).astype(np.float32)
    expected = tiles.copy()
    expected[1] += (left[:count] @ right[:count]).sum(0)
    multiply(tiles[1], left, right, count)
    assert np.array_equal(tiles, expected), count
print(machine.has_wide_vectors())
"""


@pytest.mark.slow
@pytest.mark.parametrize("processor", ["", "generic"], ids=["this", "generic"])
def test_products_are_added_to_one_tile_and_no_other(processor, tmp_path):
    (tmp_path / "sample").mkdir()
    (tmp_path / "sample/__init__.py").touch()
    (tmp_path / "sample/kernels.py").write_text(KERNEL)
    env = os.environ | {"DIABY_CACHE": str(tmp_path / "cache")}
    if processor:
        env |= {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""}
    done = subprocess.run([sys.executable, "-c", CHECK], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    if processor:
        assert done.stdout == "False\n"


@pytest.mark.parametrize("width", [4, 12, 16])
def test_aligned_arrays_start_on_cache_lines_and_do_not_overlap(width):
    shapes = [(3, width), (2, 5, width), (1, width)]
    rows, starts, arrays = aligned_rows(shapes)
    assert [array.shape for array in arrays] == shapes and not rows.any()
    for number, array in enumerate(arrays, 1):
        array[:] = number
    for number, array in enumerate(arrays, 1):
        assert array.ctypes.data % 64 == 0
        assert array.ctypes.data == rows[starts[number - 1]].ctypes.data
        assert np.all(array == number)
