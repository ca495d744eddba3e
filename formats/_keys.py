"""What the name of a key says about its value, in JSON, NPZ and TSPLIB files.

A key is split into words, so `distanceMatrix`, `distance_matrix` and `DISTANCES` all have the word "distance".
"""

import re
from functools import lru_cache
from typing import TypeAlias

Words: TypeAlias = frozenset[str]


def _vocabulary(text: str) -> Words:
    return frozenset(text.split())


# The costs
FLOW = _vocabulary("flow f flux interaction")
DISTANCE = _vocabulary("distance dist d")
FIXED = _vocabulary("fixed linear setup installation")
COST = FLOW | DISTANCE | _vocabulary("cost matrix duration time length price weight mile km minute second meter metre")
EDGE = _vocabulary("edge arc link road connection")
WRAPPER = _vocabulary("data value matrix array row table")  # says less than the key above it

# The cities, facilities and sites
POINT = _vocabulary("point coordinate coord position pos xy latlon latlng lonlat lnglat waypoint")
CITY = _vocabulary("city town node vertex stop place location site address customer client")
PLACE = CITY | POINT
FACILITY = _vocabulary("facility department dept machine")
NAME = _vocabulary("name label title")
SIDE = _vocabulary("origin source from row index destination target to column")  # of a matrix
COUNT = _vocabulary("n num nb no number count of total")
SIZE = _vocabulary("n size dimension dim")

_OF_AN_AXIS = _vocabulary("coord coordinate pos position deg degree geo gps")
_AXES = {
    "lat": _vocabulary("lat latitude"),
    "lon": _vocabulary("lon lng long longitude"),
    "x": _vocabulary("x xs easting"),
    "y": _vocabulary("y ys northing"),
    "z": _vocabulary("z zs"),
}

# What changes the problem
VEHICLE = _vocabulary("vehicle salesman salesmen truck driver courier agent")
_ERRAND = _vocabulary("pickup dropoff")  # `pickup_points` are only the stops, but `pickups` pair them
_CONSTRAINT = _vocabulary(
    "capacity window tw earliest latest deadline due ready precedence predecessor successor before after "
    "constraint rule restriction forbid forbidden prohibited banned blocked avoid fix fixed pin pinned "
    "must required mandatory optional budget demand prize profit reward penalty"
)

# What does not
_REMARK = _vocabulary(
    "comment description note remark author url license licence version seed created updated generated generator "
    "timestamp unit currency meta metadata schema best known bks optimal optimum opt solution answer expected bound"
)
_MILD_REMARK = _vocabulary("name title id uid uuid source date year info status code tour permutation")
_NEUTRAL = COST | PLACE | FACILITY | WRAPPER | _vocabulary("instance problem file")


@lru_cache(maxsize=4096)
def words(key: str) -> Words:
    """The words of a key, in lower case and in the singular."""
    found: set[str] = set()
    for word in re.findall(r"[A-Z]+s?(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+", key):
        word = _singular(word.lower())
        glued = re.fullmatch("(.+)(matrix|window)", word)
        found.update(glued.groups() if glued else [word])
    return frozenset(found)


def _singular(word: str) -> str:
    irregular = {"matrices": "matrix", "mat": "matrix", "vertices": "vertex", "indices": "index"}
    if word in irregular:
        return irregular[word]
    if word in ("pos", "bks", "status") or word.endswith("ss") or len(word) < 3:
        return word
    if word.endswith("ies"):
        return word.removesuffix("ies") + "y"
    if word.endswith("sses"):
        return word.removesuffix("es")
    return word.removesuffix("s")


def axis(key: str) -> str | None:
    """Which of "lat", "lon", "x", "y" and "z" a key names, if any. `x1` and `from_lat` name none."""
    found = words(key) - _OF_AN_AXIS
    if len(found) != 1 or re.search(r"\d", key):
        return None
    return next((name for name, spellings in _AXES.items() if found <= spellings), None)


def is_constraint(key: str) -> bool:
    """Whether a key names something that a plain tour or layout does not obey, such as demands or time windows."""
    found = words(key)
    if is_fixed_costs(key):
        return False
    names_the_stops = bool(found & PLACE)
    return bool(found & _CONSTRAINT or (found & _ERRAND and not names_the_stops))


def is_limit(key: str) -> bool:
    """Whether a key caps a route, as `max_distance` does."""
    found = words(key)
    capped = (COST | CITY) - {"time", "second"}  # `max_time` is more often a solver's
    return bool(found & {"max", "maximum"} and found & capped)


def is_fixed_costs(key: str) -> bool:
    """Whether a key names the fixed costs of a QAP, and not something like `fixed_edges`."""
    found = words(key)
    return bool(found & FIXED) and found <= FIXED | {"cost", "matrix"}


def is_remark(key: str) -> bool:
    """Whether a key only describes the instance, as a date, a unit or a known optimum does."""
    found = words(key)
    is_only_mild = bool(found & _MILD_REMARK) and found <= _MILD_REMARK | _NEUTRAL  # `city_ids`, but not `skip_ids`
    return bool(found & _REMARK) or is_only_mild
