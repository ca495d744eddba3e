"""Small instances of our own, which the page offers."""
