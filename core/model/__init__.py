"""The mathematics as data: exact costs, the numbering of blocks, both formulations and the sparse IR.

It imports only `errors`. Nothing here solves anything.
"""
