"""A whole request while it is typed. Each level of autonomy keeps its own part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from formation_core.errors import InputError
from formation_core.formation.goals import (
    DEFAULT_ECCENTRICITY_TOLERANCE,
    MAX_WINDOW_ORBITS,
    Autonomy,
    Envelope,
    Formation,
    Goal,
    Request,
)
from formation_core.formation.named import CATALOGUE
from formation_station.ui.goals.target_draft import TargetDraft
from formation_station.ui.goals.typed import FieldError, Values, build, read, read_parts, spread
from formation_station.ui.widgets import formats

DEFAULT_LEAD_S = 600.0
DEFAULT_WINDOW_ORBITS = 2.0
PLAIN_SETTINGS = (
    "team",
    "planned_by",
    "planner",
    "assignment",
    "fuel_exponent",
    "eccentricity_tolerance",
    "arrival_tolerance_m",
)
NO_ANGLES = (None, None, None)
FIRST_ENVELOPE = Envelope(dv_m_s=1)


class IncompleteError(InputError):
    """Nothing is wrong, but there is no goal yet. The message gives the next step."""


def _settings_of(request: Request) -> Values:
    return (
        {key: getattr(request, key) for key in (*PLAIN_SETTINGS, "window_s", "lead_s")}
        | spread("axis_weights", request.axis_weights)
        | {f"envelope.{key}": value for key, value in request.envelope or FIRST_ENVELOPE}
        | {
            "envelope": request.envelope is not None,
            "time_weights": " ".join(repr(weight).removesuffix(".0") for weight in request.time_weights),
            "window_unit": "s",
        }
    )


def default_settings() -> Values:
    return _settings_of(Request.model_construct(window_s=1, lead_s=DEFAULT_LEAD_S)) | {
        "window_s": DEFAULT_WINDOW_ORBITS,
        "window_unit": "orbits",
    }


def formation_values(formation: Formation) -> Values:
    return dict(formation) | spread("angles_deg", formation.angles_deg or NO_ANGLES)


@dataclass
class Draft:
    autonomy: Autonomy = "high"
    settings: Values = field(default_factory=default_settings)  # window_s is in window_unit
    formation: Values | None = None
    other_formations: dict[str, Values] = field(default_factory=dict)  # as they were left, by type
    targets: list[TargetDraft] = field(default_factory=list)
    own_targets: dict[str, TargetDraft] = field(default_factory=dict)

    def load(self, request: Request) -> None:
        self.autonomy, self.settings = request.autonomy, _settings_of(request)
        if request.formation is not None:
            self.formation = formation_values(request.formation)
            self.other_formations[request.formation.type] = self.formation
        elif request.autonomy == "medium":
            self.targets = [TargetDraft.of(goal) for goal in request.goals]
        else:
            self.own_targets = {str(goal.spacecraft): TargetDraft.of(goal) for goal in request.goals}

    @property
    def tolerance(self) -> float:
        """The eccentricity tolerance; the default while what is typed is not a number."""
        typed = self.settings["eccentricity_tolerance"]
        return float(typed) if isinstance(typed, int | float) else DEFAULT_ECCENTRICITY_TOLERANCE

    @property
    def has_envelope(self) -> bool:
        return bool(self.settings["envelope"]) and self.settings["planned_by"] != "ground"

    def window_s(self, period_s: float) -> float:
        typed = read(self.settings, "window_s")
        window_s = typed if self.settings["window_unit"] == "s" else round(typed * period_s, 0)
        if window_s > MAX_WINDOW_ORBITS * period_s + 1:
            raise FieldError("window_s", f"The most is {MAX_WINDOW_ORBITS} orbits")
        if window_s <= (lead_s := read(self.settings, "lead_s")):
            raise FieldError("window_s", f"Must be longer than the lead, {formats.duration(lead_s)}")
        return float(window_s)

    def request(self, period_s: float, relatives: Sequence[str]) -> Request:
        """The request for these spacecraft, or FieldError for the first thing in its way."""
        return build(
            Request,
            autonomy=self.autonomy,
            formation=self._formation() if self.autonomy == "high" else None,
            goals=() if self.autonomy == "high" else self._goals(relatives),
            window_s=self.window_s(period_s),
            lead_s=read(self.settings, "lead_s"),
            envelope={key: read(self.settings, f"envelope.{key}") for key in Envelope.model_fields}
            if self.has_envelope
            else None,
            axis_weights=read_parts(self.settings, "axis_weights", 3),
            time_weights=_read_weights(self.settings["time_weights"]),
            **{key: read(self.settings, key) for key in PLAIN_SETTINGS},
        )

    def _formation(self) -> Formation:
        if (values := self.formation) is None:
            raise IncompleteError("Choose a formation.")
        options = {*CATALOGUE[values["type"]].options, "type", "size_m", "orientation"}
        given = {key: read(values, key) for key in sorted(options - {"angles_deg"})}
        if "angles_deg" in options and (angles := read_parts(values, "angles_deg", 3)) != NO_ANGLES:
            if None in angles:
                raise FieldError(f"angles_deg.{angles.index(None)}", "Give all three angles, or none")
            given["angles_deg"] = angles
        return build(Formation, **given)

    def _goals(self, relatives: Sequence[str]) -> tuple[Goal, ...]:
        low = self.autonomy == "low"
        goals = []
        for place, target in enumerate(map(self.own_targets.get, relatives) if low else self.targets):
            if target is None or not target.wanted:
                continue
            try:
                if target.values["only"] == ():
                    raise FieldError("only", "Tick at least one spacecraft")
                goals.append(target.goal())
                _refuse_second_target(goals)
            except FieldError as error:
                raise FieldError(error.key, str(error), place) from None
        if not goals:
            raise IncompleteError("Tick a spacecraft, or edit its target." if low else "Add a target.")
        return tuple(goals)


def _refuse_second_target(goals: Sequence[Goal]) -> None:
    *others, last = (goal.spacecraft for goal in goals)
    if last is not None and last in others:
        raise FieldError("spacecraft", f"{last} already has target {others.index(last) + 1}")


def _read_weights(text: str) -> tuple[float, ...]:
    weights = []
    for word in re.findall(r"[^\s,;]+", text):
        try:
            weights.append(float(word))
        except ValueError:
            raise FieldError("time_weights", f"“{word[:20]}” is not a number") from None
    if len(weights) > 100:
        raise FieldError("time_weights", "The most is 100 weights")
    return tuple(weights) or (1.0,)
