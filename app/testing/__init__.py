"""The tests that a plugin must pass. Subclass a suite in a pytest file, and name the plugin in it.

It may import pytest, the core and `registry`.
"""

from .backends import BackendConformance

__all__ = ["BackendConformance"]
