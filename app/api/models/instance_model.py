"""A model that knows its instance, so that it can find w and x among its columns and read a solution from values."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.formulation import w_count
from diaby.core.model.indexing import Array, Assignment, block_number, blocks, distinct, entry_count
from diaby.core.model.ir import Model
from diaby.core.model.point import condition, marginals, vertex
from diaby.core.plugins.instance import Instance, Reference, Solution
from diaby.core.plugins.outcomes import violation

Choice: TypeAlias = tuple[int, int]
"""A level and the stage that it takes, counted from 0."""

_NO_COLUMN = -1
_ZERO = 1e-6  # solvers' own tolerance: a value or a violation below it is noise
_NEARLY = 1e-3  # a first-order method leaves the entries of a 0/1 point about this far off


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InstanceModel(Model):
    """The `Model` that `build_model` returns. It can name its variables, and read a solution from their values.

    A *choice* is a pair `(level, stage)`, counted from 0. In a plain layout these are a facility and a site. A tour's
    start and any pinned item have no level, and their places no stage, so in general level i is the item
    `instance.level_items[i]`, and stage r is the place `instance.stage_places[r]`. The variable w is the weight of one
    choice, and x that of three together.

    Like every `Model`, it is minimised. Under `maximize`, `cost` and `offset` are negated, and `solve_model` and
    `export` turn them back.

    Attributes:
        instance: The instance, with its rules.
        formulation: `paper`, `compact` or `reference`.

    Example:
        >>> import diaby
        >>> instance = diaby.generate("qap", 4, seed=1)
        >>> model = diaby.build_model(instance)
        >>> values = diaby.solve_model(model).values
        >>> instance.cost(model.solution(values)) == diaby.solve(instance).objective
        True
    """

    instance: Instance
    formulation: str
    _reference: Reference | None = None

    def column(self, *choices: Choice | str) -> int:
        """Find the column of a variable.

        Args:
            *choices: One choice for a w, or three in any order for an x. Or else one name from `name_columns()`,
                which is how a reference model's columns are found.

        Returns:
            Its place in `cost`, in a row, and in the values of an answer.

        Raises:
            InputError: There is no such column. The compact formulation has none for w: use `coefficients`.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4))
            >>> model.name_columns()[model.column((3, 2), (0, 0), (1, 1))]
            'x(1,1)(2,2)(4,3)'
            >>> model.column((0, 1)) == model.column("w(1,2)")
            True
        """
        if len(choices) == 1 and isinstance(choices[0], str):
            if choices[0] not in self._columns_by_name:
                raise InputError(f"the model has no column {choices[0]!r}; name_columns() lists them")
            return self._columns_by_name[choices[0]]

        checked = [self._checked_choice(choice) for choice in choices]
        if len(checked) not in (1, 3):
            raise InputError(f"a w is one choice and an x is three, not {len(checked)}; coefficients() takes two")
        if not _can_all_be_made(checked):
            raise InputError(f"the choices {checked} repeat a level or a stage, so their x is 0 and has no column")
        if len(checked) == 1 and self.formulation == "compact":
            raise InputError("the compact formulation has no column for w; coefficients() gives it as a sum of x")
        return int(self._columns_that_add_up_to(checked).item())

    def coefficients(self, *choices: Choice) -> Array:
        """Write the weight of some choices together as a row, in either formulation. Sums of such rows make cuts.

        Args:
            *choices: Up to three choices, in any order.

        Returns:
            An entry for each column. At a solution, `row @ values` is 1 if all the choices are made, and otherwise 0.
            Choices that exclude each other give a row of zeros.

        Raises:
            InputError: A choice is out of range, there are more than three, or this is a reference model.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4), formulation="compact")
            >>> both = model.coefficients((0, 1), (1, 0))
            >>> float(both @ model.point((1, 0, 2, 3))), float(both @ model.point((1, 2, 0, 3)))
            (1.0, 0.0)
        """
        checked = list({self._checked_choice(choice) for choice in choices})
        if len(checked) > 3:
            raise InputError(f"the model has a weight for at most three choices together, not {len(checked)}")
        row = np.zeros(self.columns)
        if _can_all_be_made(checked):
            row[self._columns_that_add_up_to(checked)] = 1
        return row

    def point(self, solution: Sequence[int]) -> Array:
        """Give a solution as values of the columns, to test a row against it, say.

        Args:
            solution: A solution in the instance's own terms, counted from 0.

        Returns:
            A 0 or a 1 for each column.

        Raises:
            InputError: It is not a solution, it breaks a rule, or this is a reference model.

        Example:
            >>> import diaby
            >>> instance = diaby.generate("tsp", 5)
            >>> model = diaby.build_model(instance)
            >>> model.solution(model.point((0, 2, 1, 4, 3)))
            (0, 2, 1, 4, 3)
        """
        return self._point_of(self.instance.encode(solution))

    def w(self, values: Any) -> Array:
        """Read w from the values of the columns.

        Args:
            values: A number for each column, such as `solve_model(model).values`.

        Returns:
            The matrix w[level, stage]. In the compact formulation, it is added up from x.

        Raises:
            InputError: The values do not fit the model, or this is a reference model.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4))
            >>> model.w(model.point((1, 0, 2, 3)))[0].tolist()
            [0.0, 1.0, 0.0, 0.0]
        """
        values = self._checked_values(values)
        if self.formulation == "paper":
            return values[self._w_columns]
        return marginals(self._as_blocks(values))

    def x(self, values: Any) -> dict[tuple[Choice, ...], float]:
        """Read the x that are not zero from the values of the columns.

        Args:
            values: A number for each column, such as `solve_model(model).values`.

        Returns:
            Each value above 10⁻⁶, under its three choices in the order of their stages.

        Raises:
            InputError: The values do not fit the model, or this is a reference model.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4))
            >>> model.x(model.point((1, 0, 2, 3)))[(1, 0), (0, 1), (3, 3)]
            1.0
        """
        x = self._as_blocks(self._checked_values(values))
        stages = blocks(self._levels).tolist()
        return {
            tuple(zip(levels, stages[block], strict=True)): float(x[block, *levels])
            for block, *levels in np.argwhere(x > _ZERO).tolist()
        }

    def solution(self, values: Any) -> Solution | None:
        """Read a solution from the values of the columns. Nothing is rounded to a solution that they do not hold.

        Args:
            values: A number for each column, such as `solve_model(model).values`.

        Returns:
            The solution that a 0/1 point stands for, counted from 0. Of a mixture, such as barrier gives when
            solutions tie, one that keeps every row and is as good as the mixture. None if there is no such solution,
            as when the LP has a gap.

        Raises:
            InputError: The values do not fit the model.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4))
            >>> model.solution(model.point((2, 0, 3, 1)))
            (2, 0, 3, 1)
        """
        values = self._checked_values(values)
        if self._reference is not None:
            return _reference_solution(self._reference, values)
        assignment = condition(self._as_blocks(values), support=_ZERO)
        if assignment is None:
            return None
        point = self._point_of(assignment)
        is_the_point_itself = np.allclose(point, values, rtol=0, atol=_NEARLY)
        is_as_good = self.cost @ point <= self.cost @ values + _ZERO * (abs(self.cost) @ point)
        if (is_the_point_itself or is_as_good) and violation(self, point) <= _ZERO:
            return self.instance.decode(assignment)
        return None

    @cached_property
    def _levels(self) -> int:
        """The m of the paper. Whatever has to do with w or x asks for it first."""
        if self._reference is not None:
            raise InputError("a reference model has its own variables, not w and x; name_columns() lists them")
        return self.instance.levels

    @cached_property
    def _w_columns(self) -> Array:
        """The column of each w[level, stage] in the paper's formulation."""
        m = self._levels
        return np.arange(m * m).reshape(m, m)

    @cached_property
    def _x_columns(self) -> Array:
        """The column of each x[block, i, j, k]."""
        m = self._levels
        columns = np.full((len(blocks(m)), m, m, m), _NO_COLUMN)
        numbers = w_count(self.formulation, m) + np.arange(entry_count(m))
        columns[:, distinct(m)] = numbers.reshape(len(columns), -1)
        return columns

    @cached_property
    def _columns_by_name(self) -> dict[str, int]:
        names = self.name_columns() if self.name_columns else []
        return {name: column for column, name in enumerate(names)}

    def _columns_that_add_up_to(self, choices: list[Choice]) -> Array:
        """The weight of choices is a w, or else the sum of the x that make them in one block that has their stages."""
        if len(choices) == 1 and self.formulation == "paper":
            return self._w_columns[choices[0]]
        level_at = {stage: level for level, stage in choices}
        other_stages = [stage for stage in range(self._levels) if stage not in level_at]
        stages = sorted([*level_at, *other_stages][:3])
        any_level = slice(None)
        block = self._x_columns[block_number(self._levels)[*stages]]
        columns = np.ravel(block[*(level_at.get(stage, any_level) for stage in stages)])
        return columns[columns != _NO_COLUMN]

    def _point_of(self, assignment: Assignment) -> Array:
        values = np.zeros(self.columns)
        values[self._x_columns[*vertex(assignment).T]] = 1
        if self.formulation == "paper":
            values[self._w_columns[range(self._levels), assignment]] = 1
        return values

    def _as_blocks(self, values: Array) -> Array:
        """x[block, i, j, k], with zero where a level repeats."""
        return np.where(self._x_columns == _NO_COLUMN, 0, values[self._x_columns])

    def _checked_choice(self, choice: Any) -> Choice:
        m = self._levels
        try:
            level, stage = map(operator.index, choice)
        except (TypeError, ValueError):
            raise InputError(f"a choice is a pair of whole numbers (level, stage), not {choice!r}") from None
        if not (0 <= level < m and 0 <= stage < m):
            raise InputError(f"there is no choice {(level, stage)}: levels and stages run from 0 to {m - 1}")
        return level, stage

    def _checked_values(self, values: Any) -> Array:
        if values is None:
            raise InputError("there are no values to read: the solver found no point")
        try:
            vector = np.asarray(values, float)
        except (TypeError, ValueError):
            raise InputError("the values must be numbers, such as an answer's `values`") from None
        if vector.shape != (self.columns,):
            raise InputError(f"the values have the shape {vector.shape}, but the model has {self.columns} columns")
        return vector


def _can_all_be_made(choices: list[Choice]) -> bool:
    levels = {level for level, _ in choices}
    stages = {stage for _, stage in choices}
    return len(levels) == len(stages) == len(choices)


def _reference_solution(reference: Reference, values: Array) -> Solution | None:
    """The values may be those of a relaxation, so they are held against the integer program as it was built."""
    own_values = values[: reference.model.columns]
    if violation(reference.model, own_values) <= _NEARLY:
        return reference.decode(own_values)
    return None
