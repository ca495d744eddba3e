"""The former home of this name."""

from .shared.tour import Tour

__all__ = ["Tour"]
