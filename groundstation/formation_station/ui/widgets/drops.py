"""Files that are dragged onto a window."""

from PySide6.QtCore import QMimeData


def local_files(dragged: QMimeData) -> list[str]:
    return [url.toLocalFile() for url in dragged.urls() if url.isLocalFile()]
