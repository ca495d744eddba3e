"""The largest model that a solver's licence takes."""

from dataclasses import dataclass

from ..errors import UnavailableError


@dataclass(frozen=True)
class SizeCap:
    """The largest model that a licence takes. `SizeCap()` takes any.

    Attributes:
        linear: The most rows, and the most columns, of a linear program. None for no cap.
        integer: The same for an integer program, if it differs from `linear`.
        summed: Whether the cap is on rows plus columns, and not on each.
        remedy: How to lift the cap, as an instruction that ends a refusal.

    Example:
        >>> from diaby.plugin import SizeCap
        >>> SizeCap(10_000, integer=2000).fits(columns=3000, rows=3000)
        True
        >>> SizeCap(5000, summed=True).fits(columns=3000, rows=3000)
        False
    """

    linear: int | None = None
    integer: int | None = None
    summed: bool = False
    remedy: str = "use a full licence"

    def fits(self, columns: int, rows: int, *, integer: bool = False) -> bool:
        """Say whether the licence takes a model.

        Args:
            columns: The number of variables.
            rows: The number of constraints.
            integer: Whether it is an integer program.

        Returns:
            True if the model is within the cap.
        """
        most = self._most(integer)
        if most is None:
            return True
        if self.summed:
            return columns + rows <= most
        return max(columns, rows) <= most

    def most_columns(self, ceiling: int, *, extra_rows: int = 0) -> int:
        """Find the largest linear program that fits, among those with a row for each column.

        Args:
            ceiling: The most columns that the caller wants, whatever the licence.
            extra_rows: The rows beyond one for each column.

        Returns:
            Its number of columns.
        """
        if self.linear is None:
            return ceiling
        room = self.linear - extra_rows
        if self.summed:
            room //= 2
        return min(room, ceiling)

    def require(self, title: str, columns: int, rows: int, *, advice: str, integer: bool = False) -> None:
        """Refuse a model that does not fit, before any time is spent on building it.

        Args:
            title: The solver's name, for the message.
            columns: The number of variables.
            rows: The number of constraints.
            advice: What would work instead, such as "use the backend highs".
            integer: Whether it is an integer program.

        Raises:
            UnavailableError: If the model is over the cap.
        """
        if self.fits(columns, rows, integer=integer):
            return
        allowance = f"{self._most(integer):,} {'in all' if self.summed else 'of each'}"
        if integer and self.integer is not None:
            allowance += " in an integer program"
        raise UnavailableError(
            f"the model has {columns:,} columns and {rows:,} rows, "
            f"but this licence of {title} takes {allowance}; {advice}; or {self.remedy}"
        )

    def __str__(self) -> str:
        """The cap in words, as `diaby plugins` shows it."""
        if self.linear is None and self.integer is None:
            return "none"
        counted = "rows plus columns" if self.summed else "rows or columns"
        if self.linear is None:
            return f"{self.integer:,} {counted} with integers"
        if self.integer is None:
            return f"{self.linear:,} {counted}"
        return f"{self.linear:,} {counted} ({self.integer:,} with integers)"

    def _most(self, integer: bool) -> int | None:
        if integer and self.integer is not None:
            return self.integer
        return self.linear
