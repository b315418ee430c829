"""Plans arrive on any orbit, under any forces and within any thruster's limits."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from formation_core.astro.bodies import moon_position, sun_position
from formation_core.astro.propagation import propagate
from formation_core.formation.plan import burn_rows
from tests.core import truth
from tests.core.clusters import EPOCH_TT_S, planned, snapshot_of
from tests.core.orbits import ORBITS, orbit_state

PERIOD_S = truth.period_s(ORBITS["circular"])
N = 2 * np.pi / PERIOD_S
THERE = [150.0, -400.0, 250.0, 0.05, -300 * N, 0.1]


def random_case(seed):
    random = np.random.default_rng(seed)
    e = [0, 0.002, 0.05, 0.3, 0.6, 0.9][seed % 6]
    i_deg = [0, 180, 98, 63.4, 0.001, 140, 30][seed % 7]
    reference = orbit_state(random.uniform(6900e3, 7500e3) / (1 - e), e, i_deg, *random.uniform(0, 360, 3))
    period_s = truth.period_s(reference)
    keys = ("roe_dlambda_m", "roe_dex_m", "roe_dey_m", "roe_dix_m", "roe_diy_m")
    start = dict(zip(keys, random.normal(0, 500, 5).tolist(), strict=True)) | {
        "roe_da_m": random.normal(0, 9)
    }
    goal = (random.normal(0, 500, 6) * np.repeat([1, 2 * np.pi / period_s], 3)).tolist()
    return reference, start, goal, random.uniform(1.2, 4) * period_s


def miss_m(snapshot, plan, goal):
    arrived = truth.hill(truth.fly_plan(snapshot, plan, [plan.arrival_s]))[0, 0]
    return np.linalg.norm(arrived[:3] - goal[:3])


@pytest.mark.parametrize("seed", range(28))
def test_a_plan_arrives_under_j2_on_any_orbit(seed):
    reference, start, goal, window_s = random_case(seed)
    snapshot = snapshot_of(
        [start], reference, world={"gravity": "j2"}, thrust_n=[None, 4, 0.5][seed // 6 % 3]
    )
    planner = "lp" if seed % 5 == 4 else "optimal"
    plan, _ = planned(snapshot, window_s=window_s, planner=planner, goals=[{"hill": goal}])
    missed = miss_m(snapshot, plan, goal)
    assert missed < 0.1


@pytest.mark.parametrize("orbit", ["circular", "equatorial", "sun-synchronous"])
def test_the_four_burn_law_arrives_under_j2(orbit):
    snapshot = snapshot_of([{"y0_m": 800}], ORBITS[orbit], world={"gravity": "j2"}, thrust_n=4)
    plan, _ = planned(snapshot, window_s=3 * PERIOD_S, planner="four-burn", goals=[{"hill": THERE}])
    assert miss_m(snapshot, plan, THERE) < 0.1
    assert len(plan.maneuvers[0].burns) == 4


@pytest.mark.parametrize("tolerance_m", [0.002, 5])
def test_the_arrival_tolerance_is_settable(tolerance_m):
    snapshot = snapshot_of([{"y0_m": 20000}], world={"gravity": "j2"})
    plan, _ = planned(
        snapshot, window_s=3 * PERIOD_S, arrival_tolerance_m=tolerance_m, goals=[{"hill": THERE}]
    )
    assert miss_m(snapshot, plan, THERE) < tolerance_m


@pytest.mark.parametrize(
    ("force", "reference"),
    [
        ("drag", orbit_state(6728e3, 0.001, 51.6)),
        ("drag", orbit_state(24500e3, 0.73, 7, true_anomaly_deg=150)),
        ("sun", ORBITS["highly eccentric"]),
        ("moon", ORBITS["highly eccentric"]),
        ("solar_pressure", orbit_state(42164e3, 0, 0)),
    ],
)
def test_a_plan_allows_for_each_optional_force(force, reference):
    """The propagator, which is tested against reference ephemerides, stands for the truth here."""
    goal, window_s = [0.0, 3000.0, 500.0, 0.0, 0.0, 0.0], 2.5 * truth.period_s(reference)
    aware, unaware = (
        snapshot_of([{"y0_m": 8000}], reference, world={force: on}, each={"sc1": {"drag_area_m2": 3}})
        for on in (True, False)
    )

    def missed(snapshot):
        plan, _ = planned(snapshot, window_s=window_s, goals=[{"hill": goal}])
        states = [member.state for member in aware.members]
        surfaces = [member.spacecraft.surface(member.fuel_kg) for member in aware.members]
        flown = propagate(
            states, 0, [window_s], aware.forces, surfaces, burn_rows(plan.maneuvers[0].burns, 1)
        )
        return np.linalg.norm(truth.hill(flown)[0, 0, :3] - goal[:3])

    assert missed(aware) < 0.1 < 0.3 < missed(unaware)


def random_limits(seed):
    random = np.random.default_rng(seed)
    thrust_n, closed_s = 10 ** random.uniform(-0.7, 0.7), random.uniform(0, 3 * PERIOD_S)
    limits = {
        "min_impulse_n_s": random.uniform(0.5, 5),
        "max_burn_s": random.uniform(25, 60) / thrust_n,
        "min_gap_s": random.uniform(60, 900),
        "gap_per_burn": random.uniform(0.5, 4),
        "slew_s": random.uniform(60, 600),
        "no_burn_s": [(closed_s, closed_s + random.uniform(0.2, 1) * PERIOD_S)],
    }
    return {"thrust_n": thrust_n} | {key: value for key, value in limits.items() if random.random() < 0.7}


# In the last, a large least impulse makes the linear program's corrections swap between sets of burns.
@pytest.mark.parametrize("seed", [*range(15), 28])
def test_burns_keep_every_limit_of_the_thruster(seed):
    snapshot = snapshot_of([{"y0_m": 800}], world={"gravity": "j2"}, **random_limits(seed))
    planner, craft = ["optimal", "lp", "four-burn"][seed % 3], snapshot.members[1].spacecraft
    plan, _ = planned(snapshot, window_s=5 * PERIOD_S, lead_s=200, planner=planner, goals=[{"hill": THERE}])
    burns = plan.maneuvers[0].burns
    assert miss_m(snapshot, plan, THERE) < 0.1
    assert max(200, craft.slew_s) <= burns[0].start_s and burns[-1].end_s <= 5 * PERIOD_S
    for burn in burns:
        assert craft.min_impulse_n_s <= 180 * burn.dv_m_s <= 1.001 * craft.thrust_n * burn.duration_s
        assert burn.duration_s <= (craft.max_burn_s or np.inf)
        assert all(burn.end_s <= start or burn.start_s >= end for start, end in craft.no_burn_s)
    for before, after in pairwise(burns):
        rest_s = max(craft.slew_s, craft.min_gap_s + craft.gap_per_burn * before.duration_s)
        assert after.start_s - before.end_s >= rest_s


def test_a_long_burn_is_split_and_costs_little_more_than_an_impulse():
    snapshot = snapshot_of([{"y0_m": 500}], thrust_n=0.5, max_burn_s=100)
    plan, _ = planned(snapshot, window_s=3 * PERIOD_S, goals=[{"y0_m": 500, "z_i_m": 1000}])
    assert len(plan.maneuvers[0].burns) >= 4
    assert 0.999 < plan.dv_m_s / (1000 * N) < 1.005


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("stabilization", ["three-axis", "spinner"])
def test_the_star_tracker_stays_out_of_its_cones(stabilization, seed):
    offset_deg = 90 if stabilization == "three-axis" else 20
    cones = {"sun_exclusion_deg": 45, "moon_exclusion_deg": 15}
    cones |= {"earth_exclusion_deg": 35} if stabilization == "three-axis" else {}
    reference = orbit_state(6928137, 0, 10 + 25 * seed, 60 * seed)
    snapshot = snapshot_of(
        [{"y0_m": 800}], reference, stabilization=stabilization, tracker_offset_deg=offset_deg, **cones
    )
    plan, _ = planned(snapshot, window_s=3 * PERIOD_S, goals=[{"hill": THERE}])
    burns = plan.maneuvers[0].burns
    flown = truth.fly_plan(snapshot, plan, [*(burn.mid_s for burn in burns), plan.arrival_s])
    assert np.linalg.norm(truth.hill(flown)[-1, 0, :3] - THERE[:3]) < 0.1
    for burn, position in zip(burns, flown[:, 1, :3], strict=False):
        turn, offset = Rotation.from_quat(burn.attitude.quaternion), np.radians(offset_deg)
        assert turn.apply([burn.dv_m_s, 0, 0]) == pytest.approx(burn.dv_eci_m_s, abs=1e-9)
        rolls = np.linspace(0, 2 * np.pi, 360) if stabilization == "spinner" else np.zeros(1)
        sights = np.c_[
            np.cos(offset) + 0 * rolls, np.sin(offset) * np.cos(rolls), np.sin(offset) * np.sin(rolls)
        ]
        limb_deg = np.degrees(np.arcsin(truth.RADIUS / np.linalg.norm(position)))
        bodies = {
            "sun": (np.array(sun_position(EPOCH_TT_S + burn.mid_s)), 0),
            "moon": (np.array(moon_position(EPOCH_TT_S + burn.mid_s)), 0),
            "earth": (np.zeros(3), limb_deg),
        }
        for key, cone_deg in cones.items():
            place, radius_deg = bodies[key.split("_")[0]]
            towards = (place - position) / np.linalg.norm(place - position)
            assert np.degrees(np.arccos(turn.apply(sights) @ towards)).min() >= cone_deg + radius_deg - 0.01


@pytest.mark.parametrize("seed", range(6))
def test_a_move_of_kilometres_arrives(seed):
    """Long burns cost alike in several orbits, and the corrections must settle on one set."""
    random = np.random.default_rng(seed)
    size_m, angle = random.uniform(3e3, 8e3), random.uniform(0, 2 * np.pi)
    sin, cos = size_m * np.sin(angle), size_m * np.cos(angle)
    goal = [sin, 2 * cos, 2 * sin, N * cos, -2 * N * sin, 2 * N * cos]
    snapshot = snapshot_of([{"y0_m": 400}], ORBITS["circular"], world={"gravity": "j2"}, thrust_n=4)
    plan, _ = planned(snapshot, window_s=4 * PERIOD_S, goals=[{"hill": goal}])
    assert miss_m(snapshot, plan, goal) < 0.1
