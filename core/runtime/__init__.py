"""What any long-running program needs: stopping, signals, throttling, cores and memory, atomic files and safe text.

It imports only `errors`, and knows nothing of the model.
"""

import logging

# Without a handler, Python would print our warnings in a program that never asked for a log.
logging.getLogger("diaby").addHandler(logging.NullHandler())
