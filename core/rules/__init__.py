"""Rules on an instance: what they are, how users name them, when they contradict, and what they do to the costs.

It may import `model` and `runtime`. `plugins.ruled` puts it all between an instance and its costs.
"""

from .definition import Rules
from .reading import add_rules, from_json, from_text
from .restriction import pinned_places

__all__ = ["Rules", "add_rules", "from_json", "from_text", "pinned_places"]
