import pytest
from PySide6.QtWidgets import QWidget

from formation_core.formation.laws import LAWS
from formation_core.formation.settings import Keeping
from formation_station.ops.signing import Terms
from formation_station.ui.authorities.keeping_dialog import KeepingDialog
from formation_station.ui.laws.menu import Laws
from formation_station.ui.status import Status
from tests.station.driving import type_into
from tests.station.small_cluster import small_setup

SPACECRAFT = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 560}, "hold": {"y0_m": 500}}]


@pytest.fixture
def context(open_scenario):
    return open_scenario(small_setup(spacecraft=SPACECRAFT))


@pytest.fixture
def laws(context, show):
    return Laws(context, show(QWidget()))


@pytest.mark.parametrize("law", LAWS)
def test_each_law_has_a_field_for_every_setting_and_gives_back_what_it_was_given(laws, law):
    keeping = Keeping(law=law, team="Cluster", max_error_m=300, settings={"step_s": 60})
    laws.select.offer(keeping)
    fields = laws.select.editor.settings.fields
    assert list(fields) == list(LAWS[law].model_fields) and all(each.toolTip() for each in fields.values())
    assert laws.select.editor.draft() == keeping
    assert fields["silence_s"].placeholderText() == "900"  # 15 steps


def test_a_typo_and_a_misfit_disable_approval_and_say_why(laws):
    dialog = laws.select
    dialog.offer(Keeping(law="lqg"))
    fields = dialog.editor.settings.fields
    for key, text, why in (
        ("maneuver_s", "1 orbit", "Observation window take turns"),
        ("observation_s", "soon", "Observation window: “soon” is not a number"),
    ):
        type_into(fields[key], text)
        assert not dialog.approve_button.isEnabled() and why in dialog.checks[0].text()
    type_into(fields["observation_s"], "10 min")
    assert dialog.approve_button.isEnabled() and dialog.editor.draft().settings.observation_s == 600


def test_two_sign_and_an_edit_voids_the_first(laws, context):
    session, dialog = context.session, laws.select
    session.rules.set_terms(Terms(second_approver=True))
    dialog.offer(Keeping(law="lqr"))
    dialog.approve_button.click()
    type_into(dialog.editor.envelope.fields["max_error_m"], "400")
    assert dialog.signed.status is Status.CAUTION and not session.laws.signatures
    dialog.approve_button.click()
    assert not dialog.approve_button.isEnabled()
    type_into(dialog.name, "Second Person")
    dialog.approve_button.click()
    context.poll()
    assert session.keeping.confirmed.max_error_m == 400 and "inside its envelope" in dialog.state.text()
    unsigned = KeepingDialog(context, dialog)
    unsigned.show()
    assert not unsigned.apply_button.isEnabled() and unsigned.revoke_button.isEnabled()
    dialog.revoke_button.click()
    context.poll()
    assert dialog.state.status is Status.OFF


def test_a_compared_law_is_broken_down_and_taken_to_approval(laws, context):
    dialog = laws.compare
    dialog.offer(Keeping(law="lqr", deadband_m=10, settings={"settling_s": 9000}))
    dialog.boxes["impulsive"].setChecked(False)
    dialog.boxes["two-impulse"].setChecked(False)
    dialog.coordination.choose("virtual-centre")
    dialog.start_button.click()
    context.poll()
    dialog.table.selectRow(1)
    assert "Does not suit" in dialog.detail.text() and not dialog.approval_button.isEnabled()
    dialog.table.selectRow(0)
    assert len(dialog.plots.plots["dv_m_s"].getPlotItem().items) == 1
    dialog.explain_button.click()
    context.poll()
    assert dict(dialog.plots.causes.rows)["Baseline"] == dialog.table.current.result.dv_m_s > 0
    assert not dialog.grab().isNull()
    dialog.approval_button.click()
    settings = laws.select.editor.draft().settings
    assert (settings.settling_s, settings.coordination) == (9000, "virtual-centre")
    assert not context.session.keeping.granted


def test_cancel_flies_no_more(laws, context):
    dialog = laws.compare
    dialog.offer()
    dialog.start_button.click()
    dialog.cancel_button.click()
    context.poll()
    assert dialog.table.as_text().count("Cancelled") == 4 and dialog.start_button.isEnabled()
