import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from formation_core.astro.elements import Orbit
from formation_core.astro.hill import hill_axes
from formation_core.astro.relative import state_roe_to_eci
from formation_core.control.laws.pilot import Pilot
from formation_core.control.laws.protocol import Inputs
from formation_core.control.laws.tuning import tune
from formation_core.errors import InputError
from formation_core.formation.laws import LAWS, FourImpulse, Lqg, Lqr, Lyapunov, PolePlacement, TwoImpulse
from tests.core import truth
from tests.core.control.cases import POINT, circle_errors_m, projected_circle, recovery, scattered, team
from tests.core.control.closed_loop import Case, Flight, rms
from tests.core.orbits import orbit_state


@pytest.mark.parametrize("name", LAWS)
def test_every_law_recovers_with_its_defaults(name):
    flight = Flight(recovery(), LAWS[name]())
    assert flight.errors_m()[-90:].max() < 10
    assert flight.dv_m_s[0] == 0
    assert flight.dv_m_s.sum() < 2


@pytest.mark.parametrize("name", [name for name in LAWS if name not in ("pole-placement", "potential")])
def test_every_law_recovers_within_hard_limits(name):
    """The flight itself refuses any burn that breaks one."""
    limits = {"max_burn_s": 60, "min_gap_s": 200, "gap_per_burn": 0.5, "min_impulse_n_s": 0.05, "slew_s": 45}
    case = recovery(thrust_n=0.02, no_burn_s=((1000, 3000),), **limits)
    pair = case.but(spacecraft=case.spacecraft[:2], starts=case.starts[:2], goals=case.goals[:2])
    flight = Flight(pair.but(duration_s=60000), LAWS[name]())
    assert flight.errors_m()[-90:].max() < 10


@pytest.mark.parametrize("name", ["two-impulse", "lqr"])
def test_the_fuel_reserve_is_left_alone(name):
    flight = Flight(recovery(fuel_reserve_kg=19.999).but(duration_s=9000, errors=False), LAWS[name]())
    assert flight.members[1].fuel_kg == pytest.approx(19.999, abs=1e-6)


@pytest.mark.parametrize("orbit", ["retrograde equatorial", "critical"])
@pytest.mark.parametrize("name", ["four-impulse", "lqr", "lyapunov", "pole-placement"])
def test_laws_hold_on_eccentric_and_equatorial_orbits(name, orbit):
    errors_m = Flight(scattered(orbit, 5, 2), LAWS[name]()).errors_m()
    assert errors_m[-len(errors_m) // 5 :].max() < 10 < errors_m.max()


def test_lqr_holds_a_kilometre_circle_within_a_metre_for_a_day():
    flight = Flight(projected_circle(), Lqr(deadband_m=0))
    assert max(map(rms, flight.errors_m().T)) < 1
    assert flight.dv_m_s.max() < 0.1


def test_lqr_holds_the_exact_circle_when_the_deadband_is_too_tight_for_natural_motion():
    case = projected_circle(18000)
    exact, mean = (Flight(case, Lqr(deadband_m=0.5, path=path)) for path in (None, "mean"))
    assert max(map(rms, circle_errors_m(exact.states).T)) < 1 < max(map(rms, circle_errors_m(mean.states).T))


def test_lqr_coasts_inside_its_deadband():
    case = recovery()
    near = case.but(starts=case.goals + np.outer([0, 1, 1], [0, 3, 1, 0, 2, 0]), duration_s=6000)
    assert Flight(near, Lqr()).dv_m_s.sum() == 0 < Flight(near, Lqr(deadband_m=2)).dv_m_s[1]


def one_plan(settings, origin, error):
    goals = np.array([np.zeros(6), [0, 300, 0, 0, 0, 0]])
    starts, period_s = goals + np.outer([0, 1], error), truth.period_s(origin)
    case = Case(origin, team(2), starts, goals, 1.3 * period_s, POINT, errors=False, deadband_m=5)
    return case, Flight(case, settings).members[1]


def test_two_impulses_arrive_at_the_time_asked_for():
    origin = orbit_state(9000e3, 0.2, 50, 20, 40, 60)
    case, member = one_plan(TwoImpulse(transfer_orbits=0.4), origin, [3, 40, -20, 10, 15, -25])
    first, second = member.burns
    states = state_roe_to_eci(origin, np.array([case.goals[1], case.starts[1]]), POINT)
    burns = [(1, burn.start_s, burn.duration_s, burn.dv_eci_m_s) for burn in member.burns]
    flown = truth.fly(states, second.end_s + np.linspace(1, 5000, 20), burns)
    assert second.mid_s - first.mid_s == pytest.approx(0.4 * truth.period_s(origin), abs=5)
    assert truth.distances(flown).max() < 0.2


def test_four_impulses_are_those_of_the_element_formulas():
    a, e, i, argp = 9000e3, 0.1, math.radians(50), math.radians(40)
    origin = orbit_state(a, e, 50, 0, 40, -10)
    da, de, di, node, perigee, anomaly = np.array([1, 2, 1.5, -1, 1, 2]) * 1e-5
    turn = perigee + node * math.cos(i)
    stretch = np.array([[math.cos(argp), -math.sin(argp)], [math.sin(argp), math.cos(argp)]]) @ [de, e * turn]
    _, member = one_plan(
        FourImpulse(), origin, -a * np.array([da, anomaly + turn, *stretch, di, node * math.sin(i)])
    )
    orbit = Orbit.of(origin, POINT)
    speed, eta, (at_perigee, across_90, across_180, at_apogee) = orbit.n * a, orbit.eta, member.hill_dv
    along = speed * eta / 4 * np.array([da + de / (1 + e), da - de / (1 - e)])
    # The formulas leave out the drift before and between the burns.
    raised = 2 * (1 + e) / eta * along[0] / speed
    anomaly += 1.5 * (raised * math.pi - da * orbit.n * member.burns[-1].mid_s)
    radial = -speed / 4 * (np.array([1 + e, 1 - e]) ** 2 / eta * turn + anomaly)
    assert np.array([at_perigee, at_apogee])[:, :2] == pytest.approx(np.stack([radial, along], 1), rel=0.01)
    assert across_90[2] == pytest.approx(
        speed / eta * (1 + e * math.sin(argp)) * node * math.sin(i), rel=0.01
    )
    assert across_180[2] == pytest.approx(-speed / eta * (1 - e * math.cos(argp)) * di, rel=0.01)


@pytest.mark.parametrize("name", LAWS)
def test_a_pilot_is_plain_data_and_carries_on_after_a_pause(name):
    flight = Flight(recovery().but(duration_s=600), LAWS[name]())
    pilot, (reference, own, _) = flight.members[1].pilot, flight.states[-1]
    copy = pickle.loads(pickle.dumps(pilot))
    for t_s in (20030, 20040, 20050, 20160, 20170):
        inputs = Inputs(t_s, own, reference, 20, 0)
        outputs = pilot.step(inputs)
        assert outputs == copy.step(inputs)
        assert t_s < outputs.next_s <= t_s + 240
        assert all(burn.start_s >= t_s for burn in outputs.burns)


def test_a_saturated_burn_keeps_its_direction_and_says_so():
    outputs = []
    for thrust_n in (4, 1e-4):
        case = recovery(thrust_n=thrust_n)
        reference, own, _ = state_roe_to_eci(case.origin, case.starts, case.forces)
        pilot = Pilot.engage(Lyapunov(settling_s=12000), case.charter, 1)
        outputs.append(pilot.step(Inputs(0, own, reference, 20, 0)))
    free, cut = (hill_axes(own) @ each.burns[0].dv_eci_m_s / each.burns[0].dv_m_s for each in outputs)
    assert [each.saturated for each in outputs] == [False, True]
    assert outputs[1].burns[0].duration_s == pytest.approx(120)
    assert free @ cut > math.cos(0.07)  # the orbit turns this far by the middle of the long burn
    assert outputs[0].error_m == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize(
    ("settings", "case", "cause"),
    [
        (PolePlacement(settling_s=40), recovery(), "with a step of 10 s, settling_s must be at least 133"),
        (PolePlacement(), scattered("highly eccentric", 1), "suits e up to 0.5"),
        (PolePlacement(), recovery(min_gap_s=900), "the gap between sc1's burns makes it"),
        (Lqr(step_s=60), recovery(min_gap_s=120), "step_s = 60 is too short"),
        (Lqg(), scattered("circular", 1, 14), "at most 12 spacecraft, not 13"),
        (Lqg(step_s=60, exchange_s=60), recovery(), "exchange_s = 60 must be less than"),
    ],
)
def test_a_law_that_does_not_suit_says_why(settings, case, cause):
    with pytest.raises(InputError, match=cause):
        tune(settings, case.charter)


@pytest.mark.parametrize(
    ("law", "values", "cause"),
    [
        (PolePlacement, {"coordination": "swarm"}, "coordination: should be"),
        (Lqg, {"maneuver_s": 600}, "give both or neither"),
        (Lqr, {"step_s": 45}, "step_s: should be a multiple of 10"),
        (Lqr, {"setling_s": 600}, "did you mean 'settling_s'"),
    ],
)
def test_bad_settings_name_the_key(law, values, cause):
    with pytest.raises(InputError, match=cause):
        law.checked(**values)


def test_a_form_can_be_made_from_the_settings_without_loading_a_solver():
    assert all(
        field.title and field.description for law in LAWS.values() for field in law.model_fields.values()
    )
    heavy = "{'numba', 'scipy.optimize', 'clarabel'} & set(sys.modules)"
    script = f"import sys, formation_core.control.laws.tuning; sys.exit(len({heavy}))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
