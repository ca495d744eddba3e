"""What any long-running program needs.

That is stopping, signals, throttling, cores and memory, atomic files, safe text and sensible digits.
It imports only `errors`, and knows nothing of the model.
"""
