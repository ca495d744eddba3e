"""The tests that a plugin must pass, which the built-in plugins pass too. There is a suite for each kind.

Subclass a suite in a pytest file, under a name that starts with `Test`, and name the plugin in it. The suites may
import pytest, the API and all below it.
"""

from .backends import BackendConformance
from .formats import FormatConformance
from .problems import ProblemConformance

__all__ = ["BackendConformance", "FormatConformance", "ProblemConformance"]
