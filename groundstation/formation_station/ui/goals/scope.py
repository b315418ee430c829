"""A draft together with the cluster that it is meant for."""

import math
import re
from contextlib import suppress

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import path, without_drift
from formation_core.errors import InputError
from formation_core.formation.figures import held_after, least_separation
from formation_core.formation.geometry import default_form, phased, to_elements
from formation_core.formation.goals import MAX_WINDOW_ORBITS, Formation, FormationType, Goal, Request
from formation_core.formation.named import CATALOGUE
from formation_core.formation.sketch import Sketch, sketch
from formation_core.formation.targets import Stage
from formation_core.formation.trajectories import MAX_OFFSET_M, Circular, Trajectory
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ui.goals.draft import DEFAULT_WINDOW_ORBITS, Draft
from formation_station.ui.goals.target_draft import TargetDraft
from formation_station.ui.goals.typed import FieldError

ROOMY_KEEP_OUTS = 2  # a first size keeps neighbours this many keep-outs apart
RING_M = 500.0


def _round_up(length_m: float) -> float:
    step = 10 ** math.floor(math.log10(length_m)) / 2
    return float(min(math.ceil(length_m / step) * step, MAX_OFFSET_M))


class Scope:
    def __init__(self, cluster: KnownCluster, orbit: Orbit, draft: Draft) -> None:
        self.cluster, self.draft = cluster, draft
        self._orbit, self._orbit_for = orbit, tuple[object, ...]()
        self._unit_paths: tuple[Orbit, Array] | None = None  # of each element
        # Taken once, so that a window in orbits does not change while nobody types.
        self.period_s = orbit.period_s
        self._longest_s = 0.99 * MAX_WINDOW_ORBITS * orbit.period_s  # the period may yet shrink a little

    @property
    def team_gone(self) -> bool:
        return self.draft.settings["team"] not in (
            None,
            *(team.name for team in self.cluster.hierarchy.teams),
        )

    @property
    def reference(self) -> str:
        team = self.draft.settings["team"]
        if team is None or self.team_gone:
            return self.cluster.reference
        return self.cluster.hierarchy.team(team).reference

    @property
    def relatives(self) -> tuple[str, ...]:
        """The spacecraft that may be given a target."""
        team = self.draft.settings["team"]
        if team is None or self.team_gone:
            return tuple(name for name in self.cluster.names if name != self.cluster.reference)
        return self.cluster.hierarchy.team(team).relatives

    @property
    def orbit(self) -> Orbit:
        """The orbit of `reference` at the end of the window, where a goal has its stated geometry."""
        window_s = DEFAULT_WINDOW_ORBITS * self.period_s
        with suppress(FieldError):
            window_s = self.draft.window_s(self.period_s)
        team = None if self.team_gone else self.draft.settings["team"]
        if (asked := (self.cluster.t_s, window_s, team, self.reference)) != self._orbit_for:
            request = Request.model_construct(window_s=min(window_s, self._longest_s), team=team)
            self._orbit, self._orbit_for = Stage.of(request, self.cluster.snapshot()).orbit, asked
        return self._orbit

    @property
    def natural_form(self) -> type[Trajectory]:
        return default_form(self.orbit, self.draft.tolerance)

    def request(self) -> Request:
        if self.team_gone:
            raise FieldError("team", "That team no longer exists")
        return self.draft.request(self.period_s, self.relatives)

    def sketch(self, request: Request) -> Sketch:
        """An error that names a goal by its number is raised as one of that target."""
        try:
            return sketch(request, self.cluster.snapshot())
        except InputError as error:
            if not (named := re.fullmatch(r"goal (\d+)(?:\.\d+)?(?::| is) (.+)", str(error), re.IGNORECASE)):
                raise
            place = int(named[1]) - 1
            if request.autonomy == "low":
                place = self.relatives.index(str(request.goals[place].spacecraft))
            raise FieldError("", named[2][0].upper() + named[2][1:], place) from None

    def elements(self, target: TargetDraft) -> Array | None:
        """None while the target has an error."""
        try:
            return target.elements(self.orbit, self.draft.tolerance)
        except InputError:
            return None

    def range_m(self, elements: Array) -> float:
        if self._unit_paths is None or self._unit_paths[0] is not self.orbit:  # paths are linear in elements
            self._unit_paths = self.orbit, path(self.orbit, np.eye(6), 49)
        return float(np.linalg.norm(np.tensordot(elements, self._unit_paths[1], 1), axis=-1).max())

    def present_target(self, name: str, form: type[Trajectory] | None = None) -> TargetDraft:
        """The path that a spacecraft is on, without its drift."""
        elements = np.nan_to_num(self.cluster.elements_now())
        own = elements[self.cluster.index(name)] - elements[self.cluster.index(self.reference)]
        target = TargetDraft.of(Goal(trajectory=(form or self.natural_form)(), spacecraft=name))
        own = held_after(own, self.orbit, self.orbit.t_s - self.cluster.t_s)
        target.set_estimate(without_drift(self.orbit, own), self.orbit, self.draft.tolerance)
        return target

    def new_ring(self, slots: int, number: int) -> TargetDraft:
        """A projected circle with room for its slots, outside the rings before it."""
        orbit, tolerance = self.orbit, self.draft.tolerance
        unit_ring = to_elements(Circular(a_e_m=1, z_omega_m=-1), orbit, tolerance)
        phases = np.linspace(0, math.tau, slots, endpoint=False)
        spacing = max(float(least_separation(orbit, phased(unit_ring, phases, orbit, tolerance))), 0.01)
        room_m = ROOMY_KEEP_OUTS * self.cluster.limits.keep_out_m / spacing
        radius_m = _round_up(max(RING_M * number, room_m))
        ring = Circular(a_e_m=radius_m, z_omega_m=-radius_m)
        target = TargetDraft.of(Goal(trajectory=ring, slots=slots, free_phase=True))
        if self.natural_form is not Circular:
            target.form = self.natural_form
            target.set_estimate(radius_m * unit_ring, orbit, tolerance)
        return target

    def roomy_size_m(self, kind: FormationType) -> float:
        """The formation's usual size, or more where that would crowd this many spacecraft."""
        size_m = CATALOGUE[kind].default_size_m
        with suppress(InputError):
            request = Request(
                window_s=DEFAULT_WINDOW_ORBITS * self.period_s,
                formation=Formation(type=kind, size_m=size_m),
                team=self.draft.settings["team"],
            )
            least_m = sketch(request, self.cluster.snapshot()).least_separation_m
            wanted_m = ROOMY_KEEP_OUTS * self.cluster.limits.keep_out_m
            if wanted_m / 20 < least_m < wanted_m:
                return _round_up(size_m * wanted_m / least_m)
        return size_m
