"""The words of the title, goal, plan and closing cards. Every figure comes from the plan or the flight."""

import math
from dataclasses import dataclass
from typing import Literal

from formation_core.astro.constants import EARTH_RADIUS
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import NEGLIGIBLE_PC
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.flight import Flight, FlightState
from formation_station.ops.show.gain import Gain
from formation_station.ops.show.show import Chapter, Show
from formation_station.ui.widgets import formats

Tone = Literal["plain", "good", "warning", "bad"]

_SAME_SHARE = 0.005


@dataclass(frozen=True)
class Figure:
    value: str
    label: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bar:
    label: str
    value: str
    share: float
    tone: Tone


@dataclass(frozen=True)
class Card:
    kicker: str
    heading: str
    text: str = ""
    tone: Tone = "plain"
    rows: tuple[Figure, ...] = ()
    headlines: tuple[Figure, ...] = ()
    bars: tuple[Bar, ...] = ()
    footnote: str = ""
    large: bool = False


def card_of(show: Show) -> Card | None:
    proposal, own = show.proposal, show.script.captions
    if show.problem:
        return Card("The tour stops here", "Nothing is flown", show.problem, "bad")
    if show.chapter is Chapter.TITLE:
        cluster = show.session.cluster
        text = own.get("subtitle", _introduction(cluster))
        return Card("Spacecraft flying in formation", own.get("title", cluster.name), text, large=True)
    if proposal and show.chapter is Chapter.GOAL:
        return _goal(proposal, own.get("goal"))
    if proposal and show.chapter is Chapter.PLAN:
        return _plan(proposal)
    if show.chapter is Chapter.CLOSING and (flight := show.session.approval.flight):
        return _recovery(flight) if show.recovering and not flight.reason else _closing(flight, show.gain)
    return None


def fuel(kilograms: float) -> str:
    """Grams stay grams as they count up."""
    return (
        f"{kilograms * 1000:.0f} g"
        if 0.01 <= kilograms < 0.9995 or kilograms == 0
        else formats.mass(kilograms)
    )


def distance(metres: float) -> str:
    return f"{metres:.0f} m" if 10 <= metres < 999.5 else formats.length(metres)


def chance(probability: float) -> str:
    if probability < 10 * NEGLIGIBLE_PC:
        return "< 1 in a billion"
    # Rounded down, so that the risk is never understated.
    odds = 1 / probability * (1 + 1e-12)
    step = 10 ** max(math.floor(math.log10(odds)) - 1, 0)
    return f"1 in {odds // step * step:,.0f}"


def _introduction(cluster: KnownCluster) -> str:
    if (orbit := cluster.orbit) is None:
        return ""
    low, mean, high = (
        round((orbit.a * (1 + side * orbit.e) - EARTH_RADIUS) / 1e4) * 10 for side in (-1, 0, 1)
    )
    height = f"{low:,} to {high:,}" if orbit.e > 0.01 else f"about {mean:,}"
    return f"{len(cluster.names)} spacecraft fly as one, {height} km above the Earth."


def _goal(proposal: Proposal, heading: str | None) -> Card:
    plan, formation = proposal.plan, proposal.request.formation
    count = len(plan.maneuvers)
    usual = f"Move {count} spacecraft into a new formation"
    if count == 1:
        usual = f"Move {plan.maneuvers[0].spacecraft} to a new path"
    elif formation:
        usual = f"Move {count} spacecraft into a new shape: {formation.type.replace('-', ' ')}"
    rows = [Figure(formats.duration(round(plan.arrival_s - plan.made_s, -1)), "Time allowed")]
    if keep_out_m := proposal.snapshot.limits.keep_out_m:
        rows.append(Figure(distance(keep_out_m), "Never closer than"))
    text = "The blue lines mark where they must go. Fuel cannot be refilled, so every gram counts."
    return Card("The goal", usual if heading is None else heading, text, rows=tuple(rows))


def _plan(proposal: Proposal) -> Card:
    plan, verdict, limits = proposal.plan, proposal.verdict, proposal.snapshot.limits
    members = {each.name: each for each in proposal.snapshot.members}
    fuel_kg = sum(members[each.spacecraft].fuel_kg - each.fuel_left_kg for each in proposal.outlooks)
    rows = (
        Figure(str(sum(len(part.burns) for part in plan.maneuvers)), "Pushes of the thrusters"),
        Figure(fuel(fuel_kg), "Fuel, all spacecraft together"),
        Figure(distance(proposal.survey.closest.least_m), "Closest pass"),
        Figure(chance(proposal.survey.pc), "Chance of a collision"),
    )
    kicker, made = "The plan and its safety check", [each for each in verdict.checks if each.outcome != "off"]
    if not verdict.go:
        return Card(kicker, "Not safe to fly", verdict.reasons[0], "bad", rows)
    if not limits.keep_out_m:
        return Card(kicker, "Safety check is off", "This scenario sets no safety distance.", "warning", rows)
    passive = any(each.name == "Passive safety" and each.outcome == "off" for each in verdict.checks)
    footnote = "The figures assume that every thruster works." if passive else ""
    if verdict.cautions:
        return Card(
            kicker, "Cleared, with a caution", verdict.cautions[0], "warning", rows, footnote=footnote
        )
    text = f"All {len(made)} checks are passed. Only now is it sent up."
    return Card(kicker, "Cleared to fly", text, "good", rows, footnote=footnote)


def _recovery(flight: Flight) -> Card:
    heading = "A recovery is under way" if flight.active else "The cluster has recovered"
    text = "The first plan was called off, and another took its place. No saving is claimed for it."
    rows = (Figure(distance(flight.proposal.survey.closest.least_m), "Closest pass, as planned"),)
    return Card("The result", heading, text, rows=rows)


def _closing(flight: Flight, gain: Gain | Exception | None) -> Card:
    if flight.reason:
        flown = sum(flight.burns_flown.values()), sum(len(part.burns) for part in flight.plan.maneuvers)
        rows = (Figure("{} of {}".format(*flown), "Planned pushes made"),)
        text = f"{flight.reason}. No saving is claimed for an unfinished move."
        heading = "The move was not completed"
        if flight.state is FlightState.INCOMPLETE and (arrived := len(flight.completed)):
            places = "its place" if arrived == 1 else "their places"
            heading = f"{arrived} of {len(flight.plan.maneuvers)} still reached {places}"
        return Card("The result", heading, text, "warning", rows)
    done = flight.state in (FlightState.COMPLETED, FlightState.ARRIVED)
    kicker, heading = ("The result", "Formation reached") if done else ("Expected", "What this plan gains")
    if gain is None:
        return Card(kicker, heading, "Working out the comparison with the standard method…")
    if isinstance(gain, Exception):
        return Card(
            kicker,
            heading,
            "The standard four-burn method gives no plan to compare with.",
            footnote=str(gain),
        )
    most_kg = max(gain.plan.fuel_kg, gain.four_burn.fuel_kg) or 1.0
    headlines = (
        _share(gain.fuel_saved, "less fuel", "more fuel", "fuel"),
        _share(gain.life_gained, "longer life", "shorter life", "life"),
    )
    bars = (
        Bar("This plan", fuel(gain.plan.fuel_kg), gain.plan.fuel_kg / most_kg, headlines[0].tone),
        Bar(
            "Standard four-burn method",
            fuel(gain.four_burn.fuel_kg),
            gain.four_burn.fuel_kg / most_kg,
            "plain",
        ),
    )
    footnote = "Planned fuel only, without corrections or holding the formation."
    if math.isfinite(gain.life_gained):
        moves = f"{math.floor(gain.plan.moves):,} against {math.floor(gain.four_burn.moves):,}"
        footnote = f"Life is the number of such moves until the first tank runs out: {moves}. {footnote}"
    return Card(kicker, heading, headlines=headlines, bars=bars, footnote=footnote)


def _share(share: float, better: str, worse: str, same: str) -> Figure:
    if math.isnan(share):
        return Figure(formats.UNKNOWN, same)
    if abs(share) < _SAME_SHARE:
        return Figure("Same", same)
    return Figure(f"{abs(share):.0%}", *((better, "good") if share > 0 else (worse, "warning")))
