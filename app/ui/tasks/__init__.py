"""What the page's buttons do. A task calls the Python API, and returns an `Answer` that says what to show.

No widget appears here and nothing imports NiceGUI, so all of it runs, and is tested, without a browser.
"""
