"""The small records that a problem hands to the rest of diaby."""

from collections.abc import Callable
from typing import NamedTuple

from ..model.indexing import Array
from ..model.ir import Model
from .solutions import Solution


class Reference(NamedTuple):
    """A textbook integer program, and how to read a solution from it.

    Attributes:
        model: The program. It is minimised, so under `maximize` its objective is the instance's, negated.
        decode: Takes the values of the columns, and returns the solution that they stand for.

    Example:
        >>> import diaby
        >>> diaby.generate("tsp", 4, seed=1).reference().model.columns
        15
    """

    model: Model
    decode: Callable[[Array], Solution]


class GeneratorOption(NamedTuple):
    """A keyword of `Instance.generate`, which also becomes an option of the command and a field of the page.

    Attributes:
        name: The keyword.
        default: Its default, which shows its type: a flag, an interval, or one of `choices`.
        help: One sentence for the user.
        choices: The words that it may be, if it is text.

    Example:
        >>> from diaby.plugin import GeneratorOption
        >>> GeneratorOption("weights", (0.0, 10.0), "The range of a job's weight.").choices
        ()
    """

    name: str
    default: bool | str | tuple[float, float]
    help: str
    choices: tuple[str, ...] = ()


class Table(NamedTuple):
    """One matrix of an instance's data, for a person to look at.

    Attributes:
        title: What it holds.
        values: The numbers, in which `inf` is a bar.
        row_labels: The names of the rows, or None.
        column_labels: The names of the columns, or None.

    Example:
        >>> import diaby
        >>> [table.title for table in diaby.generate("qap", 3, seed=1).tables()]
        ['Flows', 'Distances']
    """

    title: str
    values: Array
    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None
