"""A mission's own team: its propagator, OPM reader and file writers share nothing with the station's."""

import re
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from tests.core.truth import J2, rates
from tests.station.small_cluster import EPOCH, small_setup

PERIOD_S = 5739.0


def propagate(state, from_s, to_s, burns=()):
    edges = {edge for start, length, _ in burns for edge in (start, start + length) if from_s < edge < to_s}
    for first, last in pairwise(sorted({from_s, to_s, *edges})):
        middle = (first + last) / 2
        thrust = sum(
            (dv / length for start, length, dv in burns if start < middle < start + length), np.zeros(3)
        )
        arc = solve_ivp(rates, (first, last), state, "DOP853", args=(J2, [thrust]), rtol=1e-12, atol=1e-9)
        state = arc.y[:, -1]
    return state


def utc(t_s):
    return f"{EPOCH + timedelta(seconds=t_s):%Y-%m-%dT%H:%M:%S.%f}"


class Team:
    def __init__(self, folder):
        setup = small_setup(world={"gravity": "j2", "errors": False})
        self.folder, self.t_s = folder, 0.0
        self.states = dict(zip(("ref", "ahead", "behind"), setup.states, strict=True))
        self.burns = {name: [] for name in self.states}

    def take(self, path, scales=()):
        """Loads an OPM's maneuvers. `scales` are what the thruster makes of the first ones."""
        pairs = re.findall(r"^(\w+) = (\S+)", path.read_text(), re.MULTILINE)

        def values(key):
            return [value for own, value in pairs if own == key]

        assert set(values("MAN_REF_FRAME")) == {"EME2000"}
        assert values("TIME_SYSTEM") == ["UTC"]
        kicks = 1e3 * np.array([values(f"MAN_DV_{axis}") for axis in "123"], float).T
        kicks[: len(scales)] *= np.reshape(scales, (-1, 1))
        for at, length, dv in zip(values("MAN_EPOCH_IGNITION"), values("MAN_DURATION"), kicks, strict=True):
            start_s = (datetime.fromisoformat(f"{at}Z") - EPOCH).total_seconds()
            self.burns[values("OBJECT_NAME")[0]].append((start_s, float(length), dv))

    def fly_to(self, t_s):
        self.states = {
            name: propagate(own, self.t_s, t_s, self.burns[name]) for name, own in self.states.items()
        }
        self.t_s = t_s

    def hill(self, name):
        reference = self.states["ref"]
        radial, normal = reference[:3], np.cross(reference[:3], reference[3:])
        axes = np.array([radial, np.cross(normal, radial), normal])
        return axes @ (self.states[name][:3] - radial) / np.linalg.norm(axes, axis=1)

    def _head(self, kind, name):
        return (
            f"CCSDS_{kind}_VERS = 2.0\nCREATION_DATE = {utc(self.t_s)}\nORIGINATOR = TEAM\n"
            f"{'META_START' * (kind == 'OEM')}\nOBJECT_NAME = {name}\nOBJECT_ID = 2027-001{name[0].upper()}\n"
            "CENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n"
        )

    def opm(self, name, more=""):
        keys = zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), self.states[name] / 1e3, strict=True)
        state = "".join(f"{key} = {value:.12f}\n" for key, value in keys)
        return f"{self._head('OPM', name)}EPOCH = {utc(self.t_s)}\n{state}{more}"

    def oem(self, name):
        """Definitive for two minutes, and predicted for two more."""
        times = self.t_s + np.arange(-120.0, 121, 60)
        lines = [
            f"{self._head('OEM', name)}START_TIME = {utc(times[0])}\nSTOP_TIME = {utc(times[-1])}\nMETA_STOP"
        ]
        for t_s in times:
            own = self.states[name]
            if t_s != self.t_s:
                arc = solve_ivp(rates, (self.t_s, t_s), own, "DOP853", args=(J2, [(0, 0, 0)]), rtol=1e-12)
                own = arc.y[:, -1]
            lines.append(" ".join([utc(t_s), *(f"{value:.12f}" for value in own / 1e3)]))
        return "\n".join([*lines, ""])

    def deliver(self, kind="opm", names=None):
        for name in names or self.states:
            (self.folder / f"{name}-{self.t_s:.0f}.{kind}").write_text(getattr(self, kind)(name))
