"""Saves a picture at a chosen size, or a film, which another process draws."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QIODevice, QProcess, QSaveFile, QSize, Qt, Signal
from PySide6.QtGui import QImage, QImageWriter
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_station.ops.show.films import SIDES_PX, why_no_video, why_not_size
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_style

_SIZES = {"HD": (1280, 720), "Full HD": (1920, 1080), "4K": (3840, 2160), "4:3": (1600, 1200)}
_STOP_PATIENCE_MS = 3000
_NOT_FLOWN = 1  # the exit status of a film whose plan was refused or not completed


def save_png(path: Path, image: QImage) -> None:
    """The whole file or none of it."""
    file = QSaveFile(str(path))
    if not (
        file.open(QIODevice.OpenModeFlag.WriteOnly)
        and QImageWriter(file, b"png").write(image)
        and file.commit()
    ):
        raise InputError(f"{path}: cannot be written: {file.errorString()}")


class _ExportDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, about: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self.preset = Choice("A usual size. Any other can be typed below")
        for name, size in _SIZES.items():
            self.preset.addItem(f"{name}, {size[0]} × {size[1]}", name)
        self.sides = [
            NumberField("px", None, tip=tip, minimum=SIDES_PX[0], maximum=SIDES_PX[1], step=2, integer=True)
            for tip in ("The width, in pixels", "The height, in pixels")
        ]
        self.note = Label("", "muted", wrap=True)
        self.save_button, self.close_button = button("Save…", role="primary"), button("Close")
        self.save_button.setDefault(True)
        self.form, sides, buttons = QFormLayout(), QHBoxLayout(), QHBoxLayout()
        for widget in (self.sides[0], Label("×"), self.sides[1]):
            sides.addWidget(widget)
        self.form.addRow("Size", self.preset)
        self.form.addRow("Width × height", sides)
        buttons.addStretch()
        buttons.addWidget(self.close_button)
        buttons.addWidget(self.save_button)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(about, wrap=True))
        layout.addLayout(self.form)
        layout.addWidget(self.note)
        layout.addStretch()
        layout.addLayout(buttons)
        self.preset.choose("Full HD")
        self._take_preset()
        self.preset.activated.connect(self._take_preset)
        self.preset.setPlaceholderText("As typed below")
        for side in self.sides:
            side.edited.connect(self._name_the_size)
        self.close_button.clicked.connect(self.reject)

    def chosen_size(self, *, video: bool = False) -> QSize:
        width, height = (int(each.value() or 0) for each in self.sides)
        if problem := why_not_size(width, height, video=video):
            raise InputError(problem)
        return QSize(width, height)

    def tell(self, text: str, *, error: bool = False) -> None:
        self.note.setText(text)
        set_style(self.note, "role", "error" if error else "muted")

    def _ask_for(self, name: str, kinds: str) -> Path | None:
        dialog = QFileDialog(self, self.windowTitle(), name, kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix[1:])
        return Path(dialog.selectedFiles()[0]) if dialog.exec() else None

    def _name_the_size(self) -> None:
        typed = tuple(side.value() for side in self.sides)
        self.preset.setCurrentIndex(
            next((at for at, size in enumerate(_SIZES.values()) if size == typed), -1)
        )

    def _take_preset(self) -> None:
        for field, pixels in zip(self.sides, _SIZES[self.preset.currentData()], strict=True):
            field.set_value(pixels)


class PictureDialog(_ExportDialog):
    saved = Signal(str)  # a sentence that says where

    def __init__(self, parent: QWidget, name: str, draw: Callable[[QSize], QImage]) -> None:
        super().__init__(parent, "Save a picture", "A PNG file, drawn afresh at this size.")
        self._name, self._draw = name, draw
        self.save_button.clicked.connect(lambda: self.save())

    def save(self, path: Path | None = None) -> None:
        try:
            image = self._draw(self.chosen_size())
            if path := path or self._ask_for(f"{self._name}.png", "PNG pictures (*.png)"):
                save_png(path, image)
                self.saved.emit(f"The picture is saved as {path}")
                self.accept()
        except InputError as error:
            self.tell(str(error), error=True)


class FilmDialog(_ExportDialog):
    """`subject` gives the arguments of `groundstation tour` that say what to film."""

    def __init__(self, parent: QWidget, about: str, subject: Sequence[str]) -> None:
        super().__init__(parent, "Export a film", about)
        self._subject, self._lines, self._path = list(subject), [""], Path()
        self._cancelled = False
        self.kind, self.rate = (
            Choice("One video file, or a picture for each frame"),
            Choice("More frames a second are smoother, and take longer to draw"),
        )
        if not (missing := why_no_video()):
            self.kind.addItem("Video (MP4)", "--video")
        self.kind.addItem("A folder of PNG frames", "--frames")
        for fps in (30, 60, 24, 1):
            self.rate.addItem(f"{fps} a second", fps)
        self.progress = QProgressBar(maximum=1000, textVisible=False)
        self.form.addRow("Frames", self.rate)
        self.form.addRow("As", self.kind)
        self.form.addRow(self.progress)
        self.setTabOrder(self.sides[1], self.rate)
        self.setTabOrder(self.rate, self.kind)
        self.tell(missing or "It is drawn frame by frame, so it is smooth on any machine.")
        self._process = QProcess(self)
        self._process.readyReadStandardError.connect(self._read)
        self._process.finished.connect(self._finish)
        self._process.errorOccurred.connect(self._fail)
        self.save_button.clicked.connect(lambda: self.save())
        self.close_button.clicked.disconnect()
        self.close_button.clicked.connect(lambda: self.cancel() if self.running else self.reject())
        self._show_running(False)

    @property
    def running(self) -> bool:
        return self._process.state() is not QProcess.ProcessState.NotRunning

    def save(self, path: Path | None = None) -> None:
        video = self.kind.currentData() == "--video"
        try:
            size = self.chosen_size(video=video)
        except InputError as error:
            self.tell(str(error), error=True)
            return
        if path := path or self._ask_for(*(("tour.mp4", "Videos (*.mp4)") if video else ("tour-frames", ""))):
            self._path, self._lines, self._cancelled = path, [""], False
            options = [f"{self.kind.currentData()}={path}", f"--size={size.width()}x{size.height()}"]
            options += [f"--fps={self.rate.currentData()}", "--supervised"]
            self._show_running(True)
            self.tell("Starting…")
            self._process.start(sys.executable, ["-m", "formation_station", "tour", *options, *self._subject])

    def cancel(self) -> None:
        self._cancelled = True
        self._process.closeWriteChannel()
        self.tell("Cancelling…")

    def done(self, result: int) -> None:
        if self.running:
            self.cancel()
            if not self._process.waitForFinished(_STOP_PATIENCE_MS):
                self._process.kill()
                self._process.waitForFinished()
        super().done(result)

    def _show_running(self, running: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(running)
        self.close_button.setText("Cancel" if running else "Close")
        set_available(self.save_button, "", "A film is being drawn." if running else None)

    def _read(self) -> None:
        text = self._lines.pop() + bytes(self._process.readAllStandardError().data()).decode(errors="replace")
        *whole, rest = text.split("\n")
        for line in whole:
            if not line.startswith("progress "):
                self._lines.append(line)
            elif not self._cancelled:
                _, share, step = line.split(maxsplit=2)
                self.progress.setValue(round(1000 * float(share)))
                self.tell(f"{float(share):.0%} · {step.strip()}")
        self._lines.append(rest)

    def _fail(self, error: QProcess.ProcessError) -> None:
        if error is QProcess.ProcessError.FailedToStart:
            self._show_running(False)
            self.tell(f"The export could not be started: {self._process.errorString()}", error=True)

    def _finish(self, status: int, how: QProcess.ExitStatus) -> None:
        self._show_running(False)
        summary = bytes(self._process.readAllStandardOutput().data()).decode(errors="replace").strip()
        if how is QProcess.ExitStatus.NormalExit and status <= _NOT_FLOWN and summary:
            self.tell(summary)
        elif self._cancelled:
            self.tell("Cancelled. Nothing was written.")
        else:
            last = next((line for line in reversed(self._lines) if line.strip()), "The export stopped.")
            self.tell(last.removeprefix("groundstation: "), error=True)
