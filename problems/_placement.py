"""The former home of these names."""

from .shared.placement import Placement
from .shared.polynomial import Polynomial

__all__ = ["Placement", "Polynomial"]
