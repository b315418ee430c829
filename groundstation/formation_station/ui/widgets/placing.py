"""Where a dialog opens."""

from PySide6.QtCore import QMargins, QRect, QSize
from PySide6.QtWidgets import QWidget

_FRAME = QMargins(
    10, 40, 10, 10
)  # room for a title bar and borders, whose sizes are not known before it shows


def place_in_the_middle(dialog: QWidget, size: QSize) -> None:
    """Left to itself on a small screen, Qt can put the title bar above the top edge."""
    room = dialog.screen().availableGeometry().marginsRemoved(_FRAME)
    place = QRect(room.topLeft(), size.boundedTo(room.size()))
    place.moveCenter(room.center())
    dialog.setGeometry(place)


def bring_up(dialog: QWidget) -> None:
    """One that is already open beside the window comes to the front, and takes the keys."""
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
