"""What a comparison of control laws takes, and what it finds."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from formation_core.arrays import Array
from formation_core.errors import InputError
from formation_core.formation.settings import Keeping
from formation_core.scenario.model import MAX_DURATION_S
from formation_core.scenario.setup import Setup
from formation_station.ops.laws.checks import IMPULSIVE, LAW_TITLES

CAUSES = {"j2": "J2", "drag": "Drag", "navigation": "Navigation error", "thrust": "Thrust error"}
CAUSES_METHOD = (
    "A cause's share is the delta-v saved by flying again, with the same seed, without that cause alone. "
    "The baseline is a flight without all four: starting errors, maneuvers and other forces. "
    "Causes do not add exactly, and the remainder is what is left over."
)
SHORTEST_S = 60.0


@dataclass(frozen=True)
class Causes:
    """Delta-v of the whole cluster. A share can be negative."""

    total_m_s: float
    shares_m_s: dict[str, float | None]  # by CAUSES; None for one that the scenario does not have
    baseline_m_s: float
    sound: bool  # False if any of these flights left its envelope or lost a plan, and so spent too little

    @property
    def remainder_m_s(self) -> float:
        return self.total_m_s - self.baseline_m_s - sum(filter(None, self.shares_m_s.values()))

    def as_json(self) -> dict[str, Any]:
        shares = {f"{cause}_m_s": share for cause, share in self.shares_m_s.items()}
        rest = {"baseline_m_s": self.baseline_m_s, "remainder_m_s": self.remainder_m_s}
        return shares | rest | {"sound": self.sound}


@dataclass(frozen=True, eq=False)
class LawResult:
    """One flight, or the `refusal` of a law that does not suit. All but the bytes are true values."""

    keeping: Keeping
    duration_s: float
    refusal: str = ""
    trouble: str = ""  # why its figures are not those of a law that held to the end
    rms_error_m: float = math.nan  # over time and the spacecraft that hold a goal
    settled_error_m: float = math.nan  # likewise, in the second half
    final_error_m: float = math.nan  # of the worst
    dv_m_s: float = math.nan  # of all
    peak_thrust_n: float = math.nan  # the greatest mean over one tick
    fuel_spread_m_s: float = math.nan  # the most spent, less the least
    crosslink_bytes: float = math.nan  # sent by all
    min_separation_m: float = math.nan
    times_s: Array = field(default_factory=lambda: np.empty(0))
    curves: Mapping[str, Array] = field(default_factory=dict)  # by CURVES

    def as_json(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in FIGURES}
        return {
            "law": self.keeping.law,
            "keeping": self.keeping.model_dump(),
            "refusal": self.refusal or None,
            "trouble": self.trouble or None,
            **{key: value if math.isfinite(value) else None for key, value in figures.items()},
        }


FIGURES = (
    "rms_error_m",
    "settled_error_m",
    "final_error_m",
    "dv_m_s",
    "peak_thrust_n",
    "fuel_spread_m_s",
    "crosslink_bytes",
    "min_separation_m",
)
CURVES = ("error_m", "dv_m_s", "thrust_n", "fuel_spread_m_s", "crosslink_bytes")


def candidate(base: Keeping, law: str, coordination: str | None = None) -> Keeping:
    """Another law in the same envelope. Raises InputError for an unknown law or a scheme that it lacks."""
    if law not in LAW_TITLES:
        near = difflib.get_close_matches(law, LAW_TITLES, n=1)
        hint = f"did you mean {near[0]!r}?" if near else f"the laws are {', '.join(LAW_TITLES)}"
        raise InputError(f"there is no law {law!r}; {hint}")
    keeping = base.changed(law=law, deadband_m=base.deadband_m or Keeping().deadband_m)
    if coordination is None or law == IMPULSIVE:
        return keeping
    settings = keeping.law_settings
    assert settings is not None
    try:
        return keeping.changed(settings=settings.changed(coordination=coordination))
    except InputError as error:
        raise InputError(f"{law}: {error}") from None


def checked_duration_s(setup: Setup, duration_s: float | None) -> float:
    if duration_s is not None and not SHORTEST_S <= duration_s <= MAX_DURATION_S:
        raise InputError(f"a comparison lasts {SHORTEST_S:g} to {MAX_DURATION_S:,.0f} s, not {duration_s:g}")
    return duration_s or setup.scenario.duration_s
