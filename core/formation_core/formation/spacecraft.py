"""What a spacecraft is, and what its thruster can do."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from formation_core.astro.constants import SHORTEST_BURN_S, STANDARD_GRAVITY
from formation_core.formation.entry import Entry, Name, NonNegative, Number, Positive

Share = Annotated[Number, Field(ge=0, le=1)]
Cone = Annotated[Number, Field(ge=0, le=180)]

THRUST_SCALES = (0.3, 1.5)  # the least and the most that a calibration may be


class Spacecraft(Entry):
    """A spacecraft with one steerable thruster. A limit that is None or 0 does not apply."""

    name: Name
    mass_kg: Positive = Field(default=180, description="Mass at the epoch, fuel included")
    thrust_n: Positive | None = None
    isp_s: Positive = 220
    tank_kg: Positive = 20
    fuel_fraction: Share = 1.0
    drag_area_m2: NonNegative = 1.5
    drag_coefficient: NonNegative = 2.2
    reflectivity: NonNegative = 1.3
    radius_m: Positive = 1
    gps_sigma_m: NonNegative = 0.1
    thrust_sigma: Annotated[Number, Field(ge=0, le=0.3)] = 0.01
    pointing_sigma_deg: Annotated[Number, Field(ge=0, le=20)] = 0.5
    drag_sigma: Annotated[Number, Field(ge=0, le=0.3)] = 0.03
    min_impulse_n_s: NonNegative = 0
    max_burn_s: Positive | None = None
    min_gap_s: NonNegative = 0
    gap_per_burn: NonNegative = Field(default=0, description="Seconds of extra gap per second burned")
    slew_s: NonNegative = Field(default=0, description="Time to turn to a burn's attitude")
    no_burn_s: tuple[tuple[Number, Number], ...] = ()
    fuel_reserve_kg: NonNegative = 0
    stabilization: Literal["three-axis", "spinner"] = "three-axis"
    tracker_offset_deg: Cone = Field(default=90, description="Star tracker boresight from the thrust axis")
    sun_exclusion_deg: Cone = 0
    earth_exclusion_deg: Cone = Field(default=0, description="Measured from the Earth's limb")
    moon_exclusion_deg: Cone = 0
    identifier: Name | None = Field(default=None, description="The OBJECT_ID of exported orbit files")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.dry_mass_kg <= 0:
            raise ValueError(
                f"mass_kg = {self.mass_kg:g} must exceed the {self.initial_fuel_kg:g} kg of fuel that it "
                "includes (tank_kg × fuel_fraction)"
            )
        if any(end <= start for start, end in self.no_burn_s):
            raise ValueError("no_burn_s: each interval is [start, end], and ends after it starts")
        if self.thrust_n and self.max_burn_s and self.min_impulse_n_s > self.thrust_n * self.max_burn_s:
            raise ValueError("min_impulse_n_s is more than the longest burn gives (thrust_n × max_burn_s)")
        return self

    @property
    def initial_fuel_kg(self) -> float:
        return self.tank_kg * self.fuel_fraction

    @property
    def dry_mass_kg(self) -> float:
        return self.mass_kg - self.initial_fuel_kg

    @property
    def exhaust_speed_m_s(self) -> float:
        return self.isp_s * STANDARD_GRAVITY

    @property
    def has_exclusion_cones(self) -> bool:
        return bool(self.sun_exclusion_deg or self.earth_exclusion_deg or self.moon_exclusion_deg)

    @property
    def burn_sigma(self) -> float:
        """The error of a burn's size and direction together, as a share of it."""
        return math.hypot(self.thrust_sigma, math.radians(self.pointing_sigma_deg))

    def calibrated(self, scale: float) -> Self:
        """With a thruster that gives this share of what it is rated for."""
        if scale == 1:
            return self
        thrust_n = self.thrust_n and self.thrust_n * scale
        return self.model_copy(update={"thrust_n": thrust_n, "min_impulse_n_s": self.min_impulse_n_s * scale})

    def fuel_for(self, dv_m_s: float, fuel_kg: float) -> float:
        """Fuel in kg that a delta-v takes, starting with `fuel_kg` aboard (the rocket equation)."""
        return (self.dry_mass_kg + fuel_kg) * -math.expm1(-dv_m_s / self.exhaust_speed_m_s)

    def dv_available(self, fuel_kg: float) -> float:
        """Delta-v in m/s that can be spent before the reserve is touched."""
        usable = max(0.0, fuel_kg - self.fuel_reserve_kg)
        return -self.exhaust_speed_m_s * math.log1p(-usable / (self.dry_mass_kg + fuel_kg))

    def acceleration(self, fuel_kg: float) -> float:
        """Thrust acceleration in m/s²; infinite where thrust is not limited."""
        return self.thrust_n / (self.dry_mass_kg + fuel_kg) if self.thrust_n else math.inf

    def burn_duration(self, dv_m_s: float, fuel_kg: float) -> float:
        return max(SHORTEST_BURN_S, dv_m_s / self.acceleration(fuel_kg))

    def least_dv(self, fuel_kg: float) -> float:
        return self.min_impulse_n_s / (self.dry_mass_kg + fuel_kg)

    def gap_after(self, duration_s: float) -> float:
        """Seconds from the end of a burn of this length to the start of the next."""
        return max(self.min_gap_s + self.gap_per_burn * duration_s, self.slew_s)

    def surface(self, fuel_kg: float) -> tuple[float, float]:
        """Drag and solar-pressure coefficients times area over mass, m²/kg, as the propagator takes them."""
        area_per_mass = self.drag_area_m2 / (self.dry_mass_kg + fuel_kg)
        return self.drag_coefficient * area_per_mass, self.reflectivity * area_per_mass


def why_not_thrust_scale(scale: float) -> str | None:
    low, high = THRUST_SCALES
    return None if low <= scale <= high else f"a calibration is from {low:g} to {high:g}, not {scale:.4g}"
