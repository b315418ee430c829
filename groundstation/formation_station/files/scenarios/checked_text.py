"""One version of a scenario's text, with the setup or the problems that it gives."""

from functools import cached_property
from pathlib import Path

from formation_core.errors import InputError
from formation_core.scenario.problems import ScenarioError
from formation_core.scenario.setup import Setup
from formation_station.files.loading import set_up_in
from formation_station.files.scenarios.reading import ScenarioFile


class CheckedText:
    """`file` is None where it is not TOML."""

    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path, self.syntax_error = text, path, ""
        try:
            self.file: ScenarioFile | None = ScenarioFile.parse(path, path.name, text)
        except InputError as error:
            self.file, self.syntax_error = None, str(error)

    @cached_property
    def outcome(self) -> Setup | list[ScenarioError]:
        if (file := self.file) is None:
            return [ScenarioError((), self.syntax_error)]
        found = file.scenario_or_problems()
        if not isinstance(found, list):
            try:
                return set_up_in(self.path.parent, found)
            except ScenarioError as error:
                found = [error]
        placed = dict.fromkeys((file.as_written(each.path), each.cause) for each in found)
        return [ScenarioError(*each) for each in placed]
