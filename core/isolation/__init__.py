"""Running a foreign solver in a child process.

It may import `plugins`, `model` and `runtime`.
"""
