"""Tell a block of a spreadsheet solver's 0/1 variables from a matrix of costs."""

from collections.abc import Sequence

from ..cells.numbers import rough
from ..cells.row import Row, kind_of


def is_assignment(rows: Sequence[Row], size: int) -> bool:
    """Whether the rows begin with a square of zeros that has at most one 1 in a row. Sums may follow on each side."""
    numbers = [[rough(text) or 0 for text in row.texts if kind_of(text) == "n"] for row in rows]
    if numbers and numbers[0][:size] == list(range(1, size + 1)):  # a numbered header
        numbers = [row[1:] for row in numbers[1:]]
    if size < 3 or len(numbers) < size or not all(set(row) <= {0, 1} for row in numbers):
        return False
    # A row may lack its diagonal, which brings its sum among its first cells.
    return all(sum(row[: size - 1]) <= 1 for row in numbers[:size])
