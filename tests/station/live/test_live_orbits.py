from formation_station.files.orbits.reading import read_orbit_file
from formation_station.ops.outside.orbit_export import Order, RunRecord
from formation_station.studies.run_messages import export_run


def test_a_live_ephemeris_ends_at_the_last_report(rig, tmp_path):
    session = rig.serve().station()
    rig.until(lambda: session.history.span_s)
    paths = export_run(RunRecord.of(session), Order(oem=tmp_path / "out"))
    for path, report in zip(paths, session.cluster.reports, strict=True):
        (own,) = read_orbit_file(path)
        assert own.span[1] == session.cluster.clock.utc(report.t_s)
        assert abs(own.state_at(own.span[1]) - report.state).max() < 1e-5
