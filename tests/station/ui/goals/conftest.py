import pytest

from formation_station.files.scenarios.bundled import OPENING
from formation_station.ui.goals.panel import GoalsPanel
from tests.station.windows import built


@pytest.fixture
def panel_on(open_scenario, show):
    def open_panel(source):
        return show(built(GoalsPanel, open_scenario(source)), 320, 640)

    return open_panel


@pytest.fixture
def panel(panel_on):
    return panel_on(OPENING)


@pytest.fixture
def scenario_file(tmp_path):
    """Writes a scenario with spacecraft in a line, 300 m apart."""

    def write(count=2, e=0.0, extra=""):
        lines = [
            'format = 1\nname = "Line"\nepoch = 2027-03-01T00:00:00Z\nduration_s = 20000',
            f"[orbit]\na_m = {7e6 / (1 - e)}\ne = {e}\ni_deg = 50",
            '[world]\ngravity = "point"\nerrors = false\n[defaults]\nthrust_n = 4\nfuel_reserve_kg = 1',
            '[[spacecraft]]\nname = "ref"',
            *(f'[[spacecraft]]\nname = "sc{n}"\nstart = {{ y0_m = {300 * n} }}' for n in range(1, count)),
            extra,
        ]
        path = tmp_path / f"line-{count}.toml"
        path.write_text("\n".join(lines), encoding="utf-8")
        return str(path)

    return write
