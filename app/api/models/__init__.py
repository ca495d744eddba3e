"""The model in the user's hands: building it, solving it as it stands, and writing it to a file.

`modelling` builds and solves, `instance_model` finds w and x among the columns, and `exporting` writes the model
through `model_file`. It may import the core and the rest of the API.
"""
