"""One solver to a module."""
