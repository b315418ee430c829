import pytest
from PySide6.QtWidgets import QFileDialog

from formation_station.ui.exports.packet_menu import PacketMenu


@pytest.fixture
def export(monkeypatch):
    def to(item, path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        item.trigger()

    return to


def test_each_entry_saves_its_own_document(open_window, pair_file, export, tmp_path):
    menu, path = open_window(pair_file()).findChild(PacketMenu), tmp_path / "out"
    menu.aboutToShow.emit()
    for item, sign in (
        (menu.own, 'name="b_Housekeeping_fuel_kg"'),
        (menu.general, '<Parameter name="Housekeeping_fuel_kg"'),
        (menu.document, "### Housekeeping"),
    ):
        export(item, path)
        assert sign in path.read_text(encoding="utf-8")


def test_what_cannot_be_done_says_why(open_window, export, tmp_path):
    window = open_window(None)
    menu = window.findChild(PacketMenu)
    menu.aboutToShow.emit()
    assert not menu.own.isEnabled()
    assert "No cluster" in menu.own.toolTip()
    export(menu.general, tmp_path / "none" / "packets.xml")
    assert "cannot be written" in window.banners.shown["problem"].text
