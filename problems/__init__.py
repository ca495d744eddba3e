"""The five problems."""
