"""The model as a file, and its size."""

import os
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.model.formulation import FORMULATIONS, nonzeros, shape, whole_model
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic, memory

from .. import registry
from .context import check_choice

_BYTES_PER_NONZERO = 150  # the matrix, its names and the writer's copy


class ModelSize(NamedTuple):
    size: int
    columns: int
    rows: int


def export(instance: Instance, path: str | os.PathLike[str], *, formulation: str = "paper") -> ModelSize:
    """Write the model as an `.lp` or `.mps` file."""
    from .model_file import write_model

    check_choice("formulation", formulation, (*FORMULATIONS, "reference"))
    atomic.check_writable(path)
    if formulation == "reference":
        model = instance.reference().model
    else:
        memory.require(
            lambda size: _BYTES_PER_NONZERO * nonzeros(formulation, max(instance.levels_for(size), 1)),
            instance.full_size,
            "the model",
        )
        model = whole_model(instance.costs(), formulation)
    write_model(model, path)
    return ModelSize(instance.size, model.columns, model.rows)


def model_size(problem: str, size: int, *, formulation: str = "paper") -> ModelSize:
    """The columns and rows of the LP for `size` cities or facilities, by formula."""
    if size < 1:
        raise InputError(f"the size must be at least 1, not {size}")
    m = registry.problem(problem).levels_for(size)
    return ModelSize(size, *(shape(formulation, m) if m else (0, 0)))
