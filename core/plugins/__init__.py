"""What a plugin implements (a backend, an instance or a format), and the checks on what it returns.

It may import `model` and `runtime`.
"""
