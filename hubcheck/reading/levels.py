"""Quantile levels that are all written another way: in percent, with a label, or rounded."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal

from hubcheck.hub.cells import NUMBER, Cell, spell
from hubcheck.reading.spelling import narrowed

# 0.025, q0.025, quantile_0.025, 2.5%, and X2.5. as R renames that.
_LABELLED = re.compile(
    r"(?:q|p|x|quantile|quant|level|value)?[ _]?(?P<number>[0-9]{0,3}[.,]?[0-9]{1,20}) ?[%.]?", re.IGNORECASE
)
_DECIMALS_WITHOUT_NOISE = 10


def levels_meant(texts: Sequence[str], allowed: Collection[Cell]) -> dict[str, str]:
    """Return the allowed level for each text that names one, all as fractions or all in percent.

    The reading that explains more texts is taken: `1` and `50` are 0.01 and 0.5.
    """
    numbers = {}
    for text in texts:
        match = _LABELLED.fullmatch(narrowed(text).strip())
        if match:
            numbers[text] = float(match["number"].replace(",", "."))
    readings = []
    for divisor in (1, 100):
        levels = {
            text: spell(round(number / divisor, _DECIMALS_WITHOUT_NOISE)) for text, number in numbers.items()
        }
        readings.append({text: level for text, level in levels.items() if level and level in allowed})
    return max(readings, key=len)


def levels_rounded(written: Sequence[str], required: Sequence[str]) -> dict[str, list[str]]:
    """Return the required levels that each written one may be rounded from, if rounding explains them all."""
    if not required or not all(map(NUMBER.fullmatch, written)):
        return {}
    decimals = max(map(_decimals, written))
    if not 0 < decimals < max(map(_decimals, required)):
        return {}
    half_a_step = Decimal(10) ** -decimals / 2
    sources = {}
    for text in written:
        sources[text] = [level for level in required if abs(Decimal(level) - Decimal(text)) <= half_a_step]
    explained = {level for levels in sources.values() for level in levels}
    return sources if all(sources.values()) and explained == set(required) else {}


def _decimals(number: str) -> int:
    return -int(Decimal(number).normalize().as_tuple().exponent)
