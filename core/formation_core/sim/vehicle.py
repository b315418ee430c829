"""One simulated spacecraft: its hardware, with errors and faults, around its flight software."""

from collections.abc import Sequence

from formation_core.arrays import Array, unit
from formation_core.formation.roles import Authority, Roles
from formation_core.formation.spacecraft import Spacecraft
from formation_core.messages.addresses import apid_of
from formation_core.messages.crosslink import Anchor
from formation_core.navigation.filter import OrbitFilter, starting_sigmas
from formation_core.onboard.hardware import Firing, RadioTraits, Readings, Vitals
from formation_core.onboard.navigator import RangingNavigator
from formation_core.onboard.software import flight_software
from formation_core.onboard.topics import Identity
from formation_core.scenario.model import FaultKind
from formation_core.scenario.setup import Setup
from formation_core.sim.faults import Faults
from formation_core.sim.randomness import Noise, Purpose, stream
from formation_core.sim.thruster import Thruster

_SIGMAS = ("gps_sigma_m", "thrust_sigma", "pointing_sigma_deg", "drag_sigma")
_VITAL_FAULTS: tuple[FaultKind, ...] = ("power", "heat", "attitude")
_FAULTY_VITALS = Vitals(battery_share=0.15, thruster_k=450.0, pointing_error_deg=40.0)
_ROUNDING_M = 1e-9  # a finer fix than this is an exact one


class Vehicle:
    def __init__(self, setup: Setup, index: int, roles: Roles, authority: Authority) -> None:
        scenario, link = setup.scenario, setup.scenario.crosslink
        self.index = index
        self.spacecraft = craft = _as_flown(setup, index)
        self.reentered = False
        self.faults = Faults()
        self._vitals = Vitals()
        self._fix_noise = Noise(stream(scenario.seed, index, Purpose.FIXES), (craft.gps_sigma_m,) * 3)
        idle_axis = unit(stream(scenario.seed, index, Purpose.STUCK).standard_normal(3))
        noise = stream(scenario.seed, index, Purpose.THRUST)
        truth = scenario.spacecraft[index].truth
        self.thruster = Thruster(
            truth.of(craft),
            self.faults,
            noise,
            idle_axis,
            craft.initial_fuel_kg,
            craft,
            truth.pointing_bias_deg,
        )
        air = _density_sigma(setup) * stream(scenario.seed, 0, Purpose.DENSITY).standard_normal()
        shape = craft.drag_sigma * stream(scenario.seed, index, Purpose.DRAG).standard_normal()
        self._drag_scale = max(0.0, 1 + air) * max(0.0, 1 + shape) * scenario.truth.density_scale
        radio = RadioTraits(link.delay_s, link.bandwidth_bit_s, link.range_sigma_m, link.range_rate_sigma_m_s)
        setting = (scenario.names, setup.epoch_tt_s, scenario.world, setup.forces, scenario.safety, radio)
        origin = _converged_navigator(setup, scenario.names.index(roles.reference)).estimate()
        self.software, self.first_orders = flight_software(
            Identity(apid_of(index), craft, *setting),
            _converged_navigator(setup, index),
            roles,
            authority,
            Anchor(roles.reference, 0.0, origin.track()),
            setup.holds[index],
            Readings(None, (), craft.initial_fuel_kg),
        )

    @property
    def surface(self) -> tuple[float, float]:
        """The true one, which the flight software does not know."""
        drag, pressure = self.thruster.spacecraft.surface(self.thruster.fuel_kg)
        return drag * self._drag_scale, pressure

    def in_contact(self, t_s: float) -> bool:
        return not (self.reentered or self.faults.cover("silent", t_s))

    def sense(self, t_s: float, state: Array, firings: Sequence[Firing]) -> list[object]:
        fix, sigma_m, faults = state, self.spacecraft.gps_sigma_m, self.faults
        if sigma_m > _ROUNDING_M:  # drawn in a blackout too, so that a fault changes no later fix
            fix = state[:3] + self._fix_noise.draw()
        if not faults.by_kind:
            return [Readings(fix, tuple(firings), self.thruster.fuel_kg)]
        blind = faults.cover("navigation", t_s) or faults.cover("gps", t_s)
        readings = Readings(None if blind else fix, tuple(firings), self.thruster.fuel_kg)
        kinds = zip(_VITAL_FAULTS, _FAULTY_VITALS, Vitals(), strict=True)
        before, self._vitals = (
            self._vitals,
            Vitals(*(bad if faults.cover(kind, t_s) else good for kind, bad, good in kinds)),
        )
        return [readings] if self._vitals == before else [readings, self._vitals]


def _as_flown(setup: Setup, index: int) -> Spacecraft:
    craft = setup.spacecraft[index]
    return craft if setup.scenario.world.errors else craft.model_copy(update=dict.fromkeys(_SIGMAS, 0.0))


def _density_sigma(setup: Setup) -> float:
    return setup.scenario.world.density_sigma if setup.scenario.world.errors else 0.0


def _converged_navigator(setup: Setup, index: int) -> RangingNavigator:
    craft = _as_flown(setup, index)
    draws = stream(setup.scenario.seed, index, Purpose.FIRST_ESTIMATE).standard_normal(6)
    state = setup.states[index] + starting_sigmas(craft.gps_sigma_m) * draws
    known = OrbitFilter.converged(craft, setup.forces, state, _density_sigma(setup))
    return RangingNavigator(known, craft.surface(craft.initial_fuel_kg))
