"""The page of `diaby ui`.

`server` serves a `page` to each browser tab, behind the `guard`. The page's `forms` gather the data, the rules and the
settings. A button then runs one of the `tasks` in a thread, and `answer_step` shows what came of it.

It may import everything else in the application, and of the commands only what reads or spells their arguments.
"""
