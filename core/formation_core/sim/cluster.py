"""The simulated cluster: packets in, packets out, one tick at a time."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.forces import Forces
from formation_core.astro.propagation import NO_BURNS
from formation_core.errors import InputError
from formation_core.formation.roles import Authority, Roles
from formation_core.messages import telemetry as tm
from formation_core.messages.addresses import CLUSTER_APID, apid_of, index_of
from formation_core.messages.codec import StreamDecoder, TelemetryEncoder
from formation_core.messages.commands import Command, ReportNow
from formation_core.onboard.hardware import (
    TICK_S,
    CutOff,
    Fire,
    Fired,
    Firing,
    Latch,
    Point,
    Reception,
    Transmit,
    Tune,
    Uplink,
)
from formation_core.onboard.reporter import next_burn_s
from formation_core.onboard.topics import PlanStatus, ReportDue
from formation_core.scenario.model import Fault
from formation_core.scenario.setup import Setup
from formation_core.sim.crosslink import Radio
from formation_core.sim.cued_faults import CuedFaults
from formation_core.sim.gateway import Gateway, one_answer
from formation_core.sim.plant import REENTRY_RADIUS_M, BuiltInPlant, Plant
from formation_core.sim.separation import least_radius, least_separation
from formation_core.sim.vehicle import Vehicle

# Thrust bends a path, so a tick that has any is searched for close approaches in this many chords.
_CHORDS_UNDER_THRUST = 5
_REPORT = ReportDue()


class Cluster:
    """Plain data throughout: a copy or a pickle flies on exactly as the original does.

    `greet`, `uplink` and `step` return telemetry packets. The rest is the truth, which no packet carries.
    """

    def __init__(self, setup: Setup, make_plant: Callable[[Array, Forces], Plant] = BuiltInPlant) -> None:
        scenario = setup.scenario
        self._setup = setup
        self._plant = make_plant(setup.states, setup.true_forces)
        roles, authority = Roles.first(setup.hierarchy), Authority(scenario.keeping, scenario.avoidance)
        self._gateway = Gateway(roles, authority)
        self._vehicles = [Vehicle(setup, index, roles, authority) for index in range(len(setup.spacecraft))]
        self._surfaces = np.array([vehicle.surface for vehicle in self._vehicles])
        faults = [vehicle.faults for vehicle in self._vehicles]
        self._radio = Radio(scenario.crosslink, scenario.seed, scenario.names, faults, scenario.world.errors)
        self._decoder = StreamDecoder()
        self._encoder = TelemetryEncoder(setup.epoch_tai_s)
        self._downlink: list[tm.Telemetry] = []
        self.t_s = 0.0
        self.min_separation_m = least_separation(self._plant.states, self._plant.states)
        self._cued = CuedFaults()
        for fault in scenario.faults:
            self.inject(fault)
        for vehicle in self._vehicles:
            self._obey(vehicle, vehicle.first_orders)

    @property
    def dv_spent_m_s(self) -> Array:
        """By each spacecraft, execution errors included."""
        return np.array([vehicle.thruster.dv_spent_m_s for vehicle in self._vehicles])

    @property
    def next_burn_s(self) -> float | None:
        times = (next_burn_s(vehicle.software.latest) for vehicle in self._vehicles if not vehicle.reentered)
        return min((t_s for t_s in times if t_s is not None), default=None)

    @property
    def faults(self) -> list[Fault]:
        """Every fault that has its time, begun or not. One that waits for an event is not yet among them."""
        return [one for each in self._vehicles for own in each.faults.by_kind.values() for one in own]

    def true_states(self, t_s: float) -> Array:
        """Inertial, (N, 6), at any time within the last tick."""
        return self._plant.states_at(t_s)

    def inject(self, fault: Fault) -> None:
        """Raises InputError for a spacecraft that is not in the cluster. A time that has passed means now."""
        vehicle, *_ = (self._vehicle(name) for name in (fault.spacecraft, *fault.others))
        if fault.when:
            self._cued.add(fault)
        elif timed := fault.beginning(max(fault.at_s, self.t_s)):
            vehicle.faults.add(timed)
            self._radio.note_faults()

    def end_faults(self, name: str) -> None:
        self._vehicle(name).faults.end(self.t_s)
        self._cued.end(name)

    def greet(self) -> bytes:
        """All that someone who has just connected needs to know."""
        setup, scenario, t_s = self._setup, self._setup.scenario, self.t_s
        epochs, count = (setup.epoch_tai_s, setup.epoch_tt_s), len(self._vehicles)
        self._downlink += [
            tm.ClusterDescription(
                CLUSTER_APID, t_s, *epochs, count, scenario.name, scenario.world, scenario.safety
            ),
            *(tm.SpacecraftDescription(apid_of(k), t_s, craft) for k, craft in enumerate(setup.spacecraft)),
            *self._gateway.reports(t_s),
        ]
        self._send_frame()
        return self._packets()

    def uplink(self, data: bytes) -> bytes:
        """Commands act at once. The data may end in the middle of a packet."""
        for packet in self._decoder.feed(data):
            if isinstance(packet.message, Command):
                self._deliver(packet.message)
        return self._packets()

    def step(self) -> bytes:
        """Fly one tick."""
        for fault in self._cued.due(self.t_s, self.t_s + TICK_S):
            self.inject(fault)
        firings, endings = self._move()
        t_s, states = self.t_s, self._plant.states
        frame = t_s % tm.HOUSEKEEPING_PERIOD_S == 0
        heard = self._radio.arrivals(t_s)
        for vehicle, state in zip(self._vehicles, states, strict=True):
            if vehicle.reentered:
                continue
            messages = vehicle.sense(t_s, state, firings.get(vehicle.index, ()))
            messages += endings.get(vehicle.index, ())
            if vehicle.index in heard and vehicle.in_contact(t_s):
                messages.append(Reception(heard[vehicle.index]))
            if frame:
                messages.append(_REPORT)
            self._run(vehicle, messages)
        self._downlink.append(tm.ClusterTime(CLUSTER_APID, t_s, frame))
        return self._packets()

    def _move(self) -> tuple[dict[int, list[Firing]], dict[int, list[Fired]]]:
        """Advance the truth. Returns what each thruster that was busy has to tell."""
        from_s, before = self.t_s, self._plant.states
        self.t_s = from_s + TICK_S
        rows, firings, endings = [], {}, {}
        for vehicle in self._vehicles:
            if vehicle.thruster.may_fire and not vehicle.reentered:
                index = vehicle.index
                thrusts, firings[index], endings[index] = vehicle.thruster.fire(from_s, self.t_s)
                rows += [[index, part.from_s, part.to_s, *part.dv_m_s] for part in thrusts]
        self._plant.advance(self.t_s, self._surfaces, np.array(rows) if rows else NO_BURNS)
        for index in firings:
            self._surfaces[index] = self._vehicles[index].surface
        chords = _CHORDS_UNDER_THRUST if rows else 1
        for chord in range(1, chords + 1):
            after = self._plant.states_at(from_s + TICK_S * chord / chords)
            self.min_separation_m = min(self.min_separation_m, least_separation(before, after))
            before = after
        if least_radius(before) <= REENTRY_RADIUS_M:
            self._note_reentries()
        return firings, endings

    def _note_reentries(self) -> None:
        for vehicle, radius_m in zip(self._vehicles, norm(self._plant.states[:, :3]), strict=True):
            if radius_m <= REENTRY_RADIUS_M and not vehicle.reentered:
                vehicle.reentered = True
                vehicle.thruster.cut_off(self.t_s)
                what = (
                    tm.Severity.HIGH,
                    tm.EventCode.REENTRY,
                    tm.NO_PLAN,
                    "Re-entered the atmosphere, and is lost",
                )
                self._downlink.append(tm.Event(apid_of(vehicle.index), self.t_s, *what))

    def _deliver(self, command: Command) -> None:
        index = index_of(command.apid)
        if index is not None and index < len(self._vehicles):
            if self._vehicles[index].in_contact(self.t_s):
                self._run(self._vehicles[index], [Uplink(command)])
            return
        answers, first = [], len(self._downlink)
        for vehicle in sorted(
            self._in_contact(), key=lambda one: one.software.latest[Roles].term, reverse=True
        ):
            sent = vehicle.software.run(self.t_s, [Uplink(command)])
            answers.append([message for message in sent if isinstance(message, tm.Verification | tm.Pong)])
            self._obey(
                vehicle, [message for message in sent if not isinstance(message, tm.Verification | tm.Pong)]
            )
        # The answer comes first, so that a frame is known to follow the command that asked for it.
        self._downlink[first:first] = one_answer(answers)
        # A repeat or a refusal brings no housekeeping, and must not close an empty frame.
        reported = any(isinstance(message, tm.Housekeeping) for message in self._downlink[first:])
        if isinstance(command, ReportNow) and reported:
            self._downlink.append(tm.ClusterTime(CLUSTER_APID, self.t_s, frame_complete=True))

    def _vehicle(self, name: str) -> Vehicle:
        if name not in self._setup.scenario.names:
            raise InputError(f"there is no spacecraft named {name!r}")
        return self._vehicles[self._setup.scenario.names.index(name)]

    def _in_contact(self) -> list[Vehicle]:
        return [vehicle for vehicle in self._vehicles if vehicle.in_contact(self.t_s)]

    def _send_frame(self) -> None:
        for vehicle in self._in_contact():
            self._run(vehicle, [_REPORT])
        self._downlink.append(tm.ClusterTime(CLUSTER_APID, self.t_s, frame_complete=True))

    def _run(self, vehicle: Vehicle, messages: Iterable[object]) -> None:
        if sent := vehicle.software.run(self.t_s, messages):
            self._obey(vehicle, sent)

    def _obey(self, vehicle: Vehicle, sent: Sequence[object]) -> None:
        t_s, heard, latest = self.t_s, vehicle.in_contact(self.t_s), vehicle.software.latest
        if heard:
            self._downlink += self._gateway.overhear(t_s, latest[Roles], latest[Authority])
        for message in sent:
            match message:
                case tm.Telemetry() if heard:
                    self._downlink.append(message)
                case Transmit() if heard:
                    self._radio.send(t_s, vehicle.index, message, self._plant.states)
                case Tune():
                    self._radio.tune(vehicle.index, message)
                case Point():
                    vehicle.thruster.point(message)
                case Fire():
                    vehicle.thruster.order(message.burn, message.thrust_scale)
                case CutOff():
                    vehicle.thruster.cut_off(t_s)
                case Latch():
                    vehicle.thruster.latched = message.shut
        if self._cued.waiting:
            self._cue(vehicle, sent)

    def _cue(self, vehicle: Vehicle, sent: Sequence[object]) -> None:
        for event in sent:
            if isinstance(event, tm.Event):
                # A burn that starts within the tick of the arming has already left the plan's status.
                fired = (message.burn for message in sent if isinstance(message, Fire))
                burns = (*fired, *vehicle.software.latest.of(PlanStatus).burns)
                self._cued.hear(vehicle.spacecraft.name, event, [burn.start_s for burn in burns])

    def _packets(self) -> bytes:
        messages, self._downlink = self._downlink, []
        return b"".join(map(self._encoder.encode, messages))
