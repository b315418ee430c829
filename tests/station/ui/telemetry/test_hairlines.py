import pytest
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QImage, QPainter, QPen

from formation_station.ui.widgets.hairlines import passes


@pytest.mark.parametrize("density", [1, 2])
def test_a_curve_is_a_point_wide_at_any_density(qapp, density):
    image = QImage(20 * density, 20 * density, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(density)
    image.fill(Qt.GlobalColor.black)
    with QPainter(image) as painter:
        painter.setPen(QPen(Qt.GlobalColor.white, 0))
        painter.scale(0.01, 0.01)  # as in a plot, whose units are not pixels
        for _ in passes(painter):
            painter.drawLine(QLineF(0, 1000, 2000, 1000))
    assert sum(image.pixelColor(10, row).red() > 0 for row in range(image.height())) == density
