"""Made-up orbit messages, and a truth for them that shares no code with the station."""

from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.integrate import solve_ivp

from tests.core.truth import J2, rates

EPOCH = datetime(2024, 3, 1, 12, tzinfo=UTC)
START = np.array([6928137.0, 0, 0, 0, 6250, 4300])
METADATA = "OBJECT_NAME = ALPHA\nOBJECT_ID = 2024-001A\n"
METADATA += "CENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n"
OPM = (
    f"CCSDS_OPM_VERS = 2.0\n{METADATA}EPOCH = 2024-03-01T12:00:00\n"
    "X = 6928.137 [km]\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 6.25\nZ_DOT = 4.3\nMASS = 12\nDRAG_AREA = 0.1\n"
)
OMM = {
    "OBJECT_NAME": "ALPHA",
    "EPOCH": "2027-03-01T12:00:00",
    "MEAN_MOTION": "15.05",
    "ECCENTRICITY": "0.0001",
    "INCLINATION": "97.5",
    "RA_OF_ASC_NODE": "40.0",
    "ARG_OF_PERICENTER": "90.0",
    "MEAN_ANOMALY": "10.0",
    "NORAD_CAT_ID": "90001",
    "BSTAR": "1.0e-5",
}


def at(t_s):
    return EPOCH + timedelta(seconds=t_s)


def flown(state, times_s, thrust=(0, 0, 0), from_s=0.0):
    """Under J2, by SciPy."""
    arc = solve_ivp(
        rates, (from_s, times_s[-1]), state, "DOP853", times_s, rtol=1e-13, atol=1e-9, args=(J2, [thrust])
    )
    return arc.y.T


def segment(times_s, states, more=""):
    rows = (
        f"{at(float(t_s)):%Y-%m-%dT%H:%M:%S.%f} {' '.join(f'{km:.10f}' for km in state / 1e3)}\n"
        for t_s, state in zip(times_s, states, strict=True)
    )
    return f"META_START\n{METADATA}{more}META_STOP\n{''.join(rows)}"


def oem(step_s=60, count=12, more="", start=START):
    times_s = np.arange(count) * step_s
    return "CCSDS_OEM_VERS = 2.0\n" + segment(times_s, flown(start, times_s), more)


def maneuver(ignition, duration_s, frame, dv_km_s):
    parts = "".join(f"MAN_DV_{axis} = {dv}\n" for axis, dv in enumerate(dv_km_s, start=1))
    return f"MAN_EPOCH_IGNITION = {ignition}\nMAN_DURATION = {duration_s}\nMAN_REF_FRAME = {frame}\n{parts}"
