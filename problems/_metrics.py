"""The former home of these names."""

from .shared.metrics import *  # noqa: F403
