"""What the window remembers between runs."""

import json
import logging
from pathlib import Path
from typing import Literal

from platformdirs import user_config_path
from pydantic import BaseModel, ValidationError

FORMAT = 1
MAX_RECENT = 8

log = logging.getLogger(__name__)


class Preferences(BaseModel):
    format: int = FORMAT
    theme: Literal["dark", "light"] = "dark"
    geometry: str = ""  # Qt's own records, in base 64
    layout: str = ""
    recent: list[str] = []
    hint_dismissed: bool = False

    def remember(self, path: Path) -> None:
        self.recent = list(dict.fromkeys([str(path.resolve()), *self.recent]))[:MAX_RECENT]


def preferences_path() -> Path:
    return user_config_path("formation-station", appauthor=False) / "window.json"


class PreferenceFile:
    """A file that cannot be used gives the defaults and a `problem`. A newer version's is never replaced."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.values = Preferences()
        self.problem: str | None = None
        self._newer = False
        try:
            self._read()
        except FileNotFoundError:
            pass
        except (OSError, ValueError, RecursionError, ValidationError):
            self.problem = f"{path} could not be read, so the window has its default layout."

    def _read(self) -> None:
        stored = json.loads(self.path.read_text(encoding="utf-8"))
        version = stored.get("format") if isinstance(stored, dict) else None
        self._newer = isinstance(version, int) and version > FORMAT
        if self._newer:
            self.problem = f"{self.path} is from a newer version. It is left as it is, and not used."
        else:
            self.values = Preferences.model_validate(stored)

    def save(self) -> None:
        if self._newer:
            return
        partial = self.path.with_suffix(".partial")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_text(json.dumps(self.values.model_dump(), indent=2), encoding="utf-8")
            partial.replace(self.path)
        except OSError as error:
            log.warning("The window's layout was not saved: %s", error)
