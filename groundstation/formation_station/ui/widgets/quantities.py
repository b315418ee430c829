"""Reads numbers as people type them: "1.5 km", "1 200", "2e3", "1h 30min", "0,5"."""

import math
import re
from collections.abc import Mapping

from formation_core.errors import InputError

SECONDS_IN: dict[str, float] = {"s": 1, "sec": 1, "min": 60, "h": 3600, "hr": 3600, "d": 86400, "day": 86400}
_FAMILIES: tuple[dict[str, float], ...] = (
    {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001},
    {"m/s": 1, "km/s": 1000, "cm/s": 0.01, "mm/s": 0.001},
    SECONDS_IN,
    {"°": 1, "deg": 1, "rad": math.degrees(1)},
    {"kg": 1, "g": 0.001},
)
_TERM = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([^\d\s.,+-]*)\s*")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[,\s_']\d{3})+(?!\d)")


def parse_quantity(text: str, unit: str, extra_units: Mapping[str, float] | None = None) -> float:
    """The value in `unit`. `extra_units` gives the size of further units, such as an orbit, in `unit`."""
    family = next((family for family in _FAMILIES if unit in family), {unit: 1})
    sizes = {name.lower(): size / family[unit] for name, size in family.items()} | dict(extra_units or {})
    rest = text.strip().lower().replace("−", "-")
    sign = -1 if rest.startswith("-") else 1
    rest = rest[1:] if rest.startswith(("-", "+")) else rest
    rest = _THOUSANDS.sub(lambda match: re.sub(r"\D", "", match[0]), rest).replace(",", ".")
    terms = _TERM.findall(rest)
    if not terms or _TERM.sub("", rest) or (len(terms) > 1 and not all(name for _, name in terms)):
        raise InputError(f"“{text.strip()}” is not a number" if text.strip() else "Enter a number")
    total = 0.0
    for digits, name in terms:
        size = sizes.get(name, sizes.get(name.removesuffix("s")) if len(name) > 2 else None) if name else 1
        if size is None:
            known = ", ".join(name for name in sizes if name)
            raise InputError(f"“{name}” is not a unit here; " + (f"use {known}" if known else "leave it out"))
        total += float(digits) * size
    if not math.isfinite(total):
        raise InputError(f"“{text.strip()}” is too large")
    return sign * total + 0.0
