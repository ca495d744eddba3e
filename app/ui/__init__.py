"""The page of `diaby ui`: it gathers `data` and settings, runs one of `tasks` in a thread, and shows the answer."""
