"""Every error that diaby raises on purpose. The message is written for the user."""


class DiabyError(Exception):
    """The base of all of them."""


class InputError(DiabyError, ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


class UnavailableError(DiabyError):
    """It cannot run here: a solver, a licence, memory or disk space is lacking. The message says what would work."""


class SolverError(DiabyError):
    """A solver or a plugin crashed, or gave an answer that did not survive our checks."""
