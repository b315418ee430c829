import math

import pytest

from formation_core.errors import InputError
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.quantities import parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1.5 km", "m", 1500),
        ("1 200", "m", 1200),
        ("0,5", "m", 0.5),
        ("−2e3", "m", -2000),
        ("1h 30min", "s", 5400),
        ("2 days", "h", 48),
    ],
)
def test_quantities_are_read_as_typed(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["", "nan", "1e999", "3 kg", "1.2.3", "5 ms"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(InputError):
        parse_quantity(text, "m")


def test_rounding_carries_into_the_next_unit_and_the_unknown_is_a_dash():
    assert (formats.length(999.7), formats.duration(3599.7)) == ("1.00 km", "1 h")
    assert (formats.delta_v(0.0123), formats.clock(90061)) == ("12.3 mm/s", "1d 01:01:01")
    assert formats.length(math.nan) == formats.probability(None) == formats.UNKNOWN
