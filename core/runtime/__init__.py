"""What any long-running program needs: stopping, throttling, memory, atomic files and safe text.

It imports only `errors`, and knows nothing of the model.
"""
