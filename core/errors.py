"""Every error that diaby raises on purpose. The message is written for the user."""


class DiabyError(Exception):
    """The base of every error that diaby raises on purpose.

    Its message is one line, fit to show to a user as it is.

    Example:
        >>> import diaby
        >>> try:
        ...     diaby.read("absent.dat")
        ... except diaby.DiabyError as error:
        ...     print(error)
        absent.dat: cannot read: No such file or directory
    """


class InputError(DiabyError, ValueError):
    """Bad input or usage. The message names the file, the place and the cause.

    It is also a `ValueError`. The command ends with exit code 2.

    Example:
        >>> import diaby
        >>> try:
        ...     diaby.TSP([[0, 1, 2], [1, 0, 3]])
        ... except diaby.InputError:
        ...     print("a tour needs a square matrix")
        a tour needs a square matrix
    """


class UnavailableError(DiabyError):
    """The work cannot be done here: a solver, a licence, memory or disk space is lacking.

    The message says what would work. The command ends with exit code 3.

    Example:
        >>> import diaby
        >>> try:
        ...     diaby.bound(diaby.generate("tsp", 300))
        ... except diaby.UnavailableError:
        ...     print("the LP does not fit in memory")
        the LP does not fit in memory
    """


class SolverError(DiabyError):
    """A solver or a plugin crashed, or gave an answer that did not survive diaby's checks.

    The command ends with exit code 3.

    Example:
        >>> import diaby
        >>> class Mispriced(diaby.TSP):
        ...     def cost(self, solution):
        ...         return 0
        >>> try:
        ...     diaby.solve(Mispriced([[0, 1], [1, 0]]))
        ... except diaby.SolverError:
        ...     print("its price disagrees with its costs")
        its price disagrees with its costs
    """
