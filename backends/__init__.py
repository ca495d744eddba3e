"""The built-in backends, one solver to a module. Each translates a `Model`, and reports what its solver said.

They import only `diaby.core`, and load their solver inside the methods that need it.
"""
