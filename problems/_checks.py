"""The former home of these names."""

from diaby.core.model.exact import is_whole

from .shared.arrays import LARGEST_COST, check_room, floats
from .shared.labels import Labels, matching

__all__ = ["LARGEST_COST", "Labels", "check_room", "floats", "is_whole", "matching"]
