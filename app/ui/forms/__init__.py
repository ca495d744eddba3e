"""The page's forms: the data, the rules and the solver's settings.

Each gives what it holds as a plain value, for a task to work on in another thread. They may import `tasks`, `widgets`
and `threads`.
"""
