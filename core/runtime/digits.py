"""Numbers as a person reads them. Files and JSON keep every digit."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from math import floor, isfinite, log10

_SIGNIFICANT_DIGITS = 7  # with costs that are not whole, "optimal" allows a millionth, so more would say nothing
_FEWEST_DECIMALS = 2  # a large sum of money keeps its cents
_FAITHFUL_DIGITS = 15  # a float holds no more
_PERCENT_DIGITS = 3
_SMALLEST_WITHOUT_EXPONENT = Decimal("0.000001")

_POWERS_OF_A_THOUSAND = {2: "million", 3: "billion", 4: "trillion"}
_MOST_ZEROS = 12


def number(value: float | None) -> str:
    """A whole number in full, any other to about seven digits, and None as a dash."""
    return _rounded(value, ROUND_HALF_EVEN)


def bound_number(value: float | None, sign: int = 1) -> str:
    """As `number`, but rounded so that it is still a bound: down, or up if `sign` is -1 for maximising."""
    if sign < 0:
        return _rounded(value, ROUND_CEILING)
    return _rounded(value, ROUND_FLOOR)


def percent(share: float | None) -> str:
    """A share as a percentage, to three digits."""
    return _percentage(share, ROUND_HALF_EVEN)


def percent_done(share: float) -> str:
    """As `percent`, but rounded down, so that 100% means all."""
    return _percentage(share, ROUND_FLOOR)


def one_part_in(share: float) -> str:
    """A small positive share in words, rounded up to a power of ten: "one part in 10 million"."""
    zeros = min(floor(-log10(share)), _MOST_ZEROS)
    thousands, rest = divmod(zeros, 3)
    if thousands not in _POWERS_OF_A_THOUSAND:
        return f"one part in {10**zeros:,}"
    if rest == 0:
        return f"one part in a {_POWERS_OF_A_THOUSAND[thousands]}"
    return f"one part in {10**rest} {_POWERS_OF_A_THOUSAND[thousands]}"


def _rounded(value: float | None, rounding: str) -> str:
    if value is None:
        return "-"
    if isinstance(value, int) or not isfinite(value):
        return str(value)
    written = Decimal(repr(float(value)))
    whole_digits = written.adjusted() + 1
    is_whole = written == written.to_integral_value()
    if is_whole and abs(value) < 2**53:
        return str(int(value))
    digits = _SIGNIFICANT_DIGITS
    if whole_digits <= _FAITHFUL_DIGITS:
        digits = max(digits, whole_digits + _FEWEST_DECIMALS)
    return _spelled(Context(digits, rounding).normalize(written))


def _percentage(share: float | None, rounding: str) -> str:
    if share is None:
        return "-"
    hundredths = Decimal(repr(float(share))).scaleb(2)
    return _spelled(Context(_PERCENT_DIGITS, rounding).normalize(hundredths)) + "%"


def _spelled(value: Decimal) -> str:
    """With an exponent only where the zeros would be too many to count."""
    is_ordinary = _SMALLEST_WITHOUT_EXPONENT <= abs(value) < 10**_FAITHFUL_DIGITS
    if is_ordinary or not value:
        return f"{value:f}"
    return f"{value:e}"
