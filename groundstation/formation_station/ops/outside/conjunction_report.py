"""A CDM's assessment in words and as JSON, the same for the window, the command line and scripts."""

from dataclasses import dataclass
from typing import Any

from formation_core.formation.settings import SafetyLimits
from formation_core.safety.conjunction import analysis, monte_carlo
from formation_core.safety.conjunction.analysis import AGREEMENT, BRIEF_ORBITS, LEAST_PC, Analysis
from formation_core.safety.conjunction.covariance import condition
from formation_core.safety.conjunction.monte_carlo import CONFIDENCE, MonteCarlo
from formation_core.safety.verdict import Outcome
from formation_station.files.cdm import Cdm

_TELLING_HITS = 10
_CONDITIONS = {
    "zero": "is all zeros, so its orbit is taken as exact and the probability may be far off",
    "singular": "is singular: it allows no error in some direction. It is used as given",
    "not positive definite": "is not positive definite. Its negative eigenvalues were set to zero",
}


@dataclass(frozen=True, eq=False)
class ConjunctionReport:
    cdm: Cdm
    analysis: Analysis
    monte_carlo: MonteCarlo | None = None

    @property
    def pc(self) -> float:
        return self.analysis.pc

    @property
    def pc_2d(self) -> float | None:
        return self.analysis.plane.pc if self.analysis.plane else None

    @property
    def level(self) -> tuple[Outcome, str]:
        """Against the station's default limits. A figure that cannot be trusted is never a go."""
        limits = SafetyLimits()
        limit, caution = (f"{x:.0e}".replace("e-0", "e-") for x in (limits.pc_limit, limits.pc_caution))
        if self.pc >= limits.pc_limit:
            return "no-go", f"At or above the limit of {limit}"
        if self.pc >= limits.pc_caution:
            return "caution", f"Under the limit of {limit}, but above {caution}"
        if not self.analysis.resolved or not all(b.covariance_rtn.any() for b in self.cdm.encounter.bodies):
            return "caution", f"Under {caution}, but not to be relied on: see the notes"
        return "go", f"Under the caution level of {caution}"

    @property
    def validity(self) -> str:
        found, plane = self.analysis, self.analysis.plane
        if plane is None:
            return "The 2-D formula does not apply: the two have the same velocity, so there is no plane."
        if found.valid_2d:
            outcome = f"it is within {AGREEMENT:.0%} of the 3-D figure"
            outcome = outcome if found.agrees_2d else "both methods find the risk negligible"
            return f"The 2-D formula is valid here: the pass takes {_time(plane.crossing_s)}, and {outcome}."
        if not found.brief:
            orbits = plane.crossing_s / found.encounter.period_s
            cause = f"the pass takes {_time(plane.crossing_s)} ({orbits:.2g} orbits), too long to be straight"
        elif max(map(abs, found.risky_span_s or [0])) > BRIEF_ORBITS * found.encounter.period_s:
            cause = "it sees one pass at TCA, but the two can also meet well before or after"
        elif found.cut_short or found.window_s < plane.crossing_s:
            cause = "it counts the whole pass, and the window holds only a part"
        else:
            cause = "it assumes one straight pass, but the paths and their errors curve with the orbit"
        return f"The 2-D formula is not valid here: {cause}. {self._error_2d(plane.pc)}"

    def _error_2d(self, pc_2d: float) -> str:
        if self.analysis.agrees_2d or self.analysis.negligible:
            return "Its figure happens to agree."
        small, large = sorted((pc_2d, self.pc))
        way = "low" if pc_2d < self.pc else "high"
        if large < 2 * small:
            return f"Its figure is {abs(pc_2d / self.pc - 1):.0%} too {way}."
        factor = f"{large / small:.3g}" if large < 999 * small else "over 1000"
        return f"Its figure is {factor} times too {way}."

    @property
    def cross_check(self) -> tuple[Outcome, str] | None:
        """What the Monte Carlo says of the probability."""
        if (run := self.monte_carlo) is None:
            return None
        low, high = run.interval
        if not low <= self.pc <= high:
            return (
                "caution",
                "The 3-D figure lies outside it. If more samples confirm that, trust the samples.",
            )
        if run.hits >= _TELLING_HITS:
            return "go", "The 3-D figure lies inside it."
        if self.pc < 1e-12:
            return "off", "No number of samples could test so small a probability."
        needed = float(f"{100 / self.pc:.1g}")
        return "off", f"Too few to test the 3-D figure: 100 hits need about {needed:,.0f} samples."

    @property
    def notes(self) -> list[str]:
        """What was repaired or assumed, and what else bears on the figures."""
        found, notes = self.analysis, message_notes(self.cdm)
        if not found.resolved:
            notes.append("The integral ran out of time steps, so it is approximate. Shorten the window.")
        if found.collision.overlap > max(0.01 * self.pc, LEAST_PC):
            share = found.collision.overlap / self.pc
            notes.append(f"{min(share, 1):.0%} of the probability is overlap as the window opens.")
        if found.cut_short:
            notes.append("The risk runs past an end of the window. A longer window may find more.")
        return notes

    def as_json(self) -> dict[str, Any]:
        cdm, found, run = self.cdm, self.analysis, self.monte_carlo
        plane = found.plane
        return {
            "format": 1,
            "pc": self.pc,
            "method": analysis.METHOD,
            "pc_2d": self.pc_2d,
            "method_2d": analysis.METHOD_2D,
            "valid_2d": found.valid_2d,
            "validity_2d": self.validity,
            "notes": self.notes,
            "hbr_m": found.radius_m,
            "window_s": found.window_s,
            "risky_span_s": found.risky_span_s and list(found.risky_span_s),
            "initial_overlap": found.collision.overlap,
            "expected_entries": found.collision.entries,
            "first_entry_share": found.collision.first_share,
            "tca": f"{cdm.tca:%Y-%m-%dT%H:%M:%S.%f}Z",
            "miss_distance_m": cdm.encounter.miss_distance_m,
            "relative_speed_m_s": cdm.encounter.relative_speed_m_s,
            "encounter_plane": plane and {"miss_m": plane.miss_m.tolist(), "sigma_m": plane.sigma_m.tolist()},
            "message": {
                "id": cdm.message_id,
                "originator": cdm.originator,
                "pc": cdm.stated_pc,
                "method": cdm.stated_method or None,
            },
            "objects": [
                {
                    "name": body.name,
                    "designator": label.designator,
                    "frame_in_message": label.frame,
                    "r_m": body.state[:3].tolist(),
                    "v_m_s": body.state[3:].tolist(),
                    "sigma_rtn_m": body.sigma_rtn_m.tolist(),
                    "covariance": condition(body.covariance_rtn),
                    "covariance_size": label.covariance_size,
                }
                for body, label in zip(cdm.encounter.bodies, cdm.labels, strict=True)
            ],
            "monte_carlo": run
            and {
                "pc": run.pc,
                "interval": list(run.interval),
                "confidence": CONFIDENCE,
                "hits": run.hits,
                "samples": run.samples,
                "method": monte_carlo.METHOD,
            },
        }


def message_notes(cdm: Cdm) -> list[str]:
    notes = [
        f"The covariance of {body.name} {_CONDITIONS[found]}."
        for body in cdm.encounter.bodies
        if (found := condition(body.covariance_rtn)) in _CONDITIONS
    ]
    stated_m, miss_m = cdm.stated_miss_m, cdm.encounter.miss_distance_m
    if stated_m is not None and abs(stated_m - miss_m) > 1.5 + 0.01 * miss_m:
        notes.append(f"The message states a miss of {stated_m:g} m, but its states give {miss_m:.1f} m.")
    if cdm.lacks_earth_orientation:
        notes.append(
            "No Earth orientation is installed for this date: both positions may be 500 m off alike."
        )
    return notes


def tca_text(cdm: Cdm) -> str:
    return f"{cdm.tca:%Y-%m-%d %H:%M:%S.%f}"[:-3] + " UTC"


def probability_text(pc: float | None, least: float = LEAST_PC) -> str:
    if pc is None:
        return "none"
    if pc < least:
        return f"< {least:g}"
    return f"{pc:#.3g}" if pc >= 0.01 else f"{pc:.2e}".replace("e-0", "e-")


def interval_text(run: MonteCarlo) -> str:
    low, high = (probability_text(end) if end else "0" for end in run.interval)
    return f"{run.hits:,} of {run.samples:,} hit; {CONFIDENCE:.0%} interval {low} to {high}"


def _time(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1e3:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 999 else f"{seconds / 60:.3g} min"
