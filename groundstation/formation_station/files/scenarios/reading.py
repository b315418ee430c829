"""Scenario files, and errors that say where in them the fault lies."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from formation_core.errors import InputError
from formation_core.formation.entry import describe_problem
from formation_core.scenario.model import Scenario
from formation_core.scenario.problems import KeyPath, ScenarioError, describe_path
from formation_station.files.scenarios.toml_lines import deepest_present, line_of
from formation_station.files.text import read_text

MAX_FILE_BYTES = 1_000_000
_SYNTAX_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_EXPECTED = {
    "model_type": "should be a table, such as [name] or { key = value }",
    "tuple_type": "should be a list, such as [[name]] or [a, b]",
    "float_type": "should be a number",
    "int_type": "should be a whole number",
    "bool_type": "should be true or false",
    "string_type": "should be text in quotes",
}


@dataclass(frozen=True)
class ScenarioFile:
    """A file that is valid TOML. `label` is what errors call it."""

    path: Path
    label: str
    text: str
    document: dict[str, Any]

    @classmethod
    def read(cls, path: Path, label: str) -> "ScenarioFile":
        return cls.parse(path, label, read_text(path, MAX_FILE_BYTES))

    @classmethod
    def parse(cls, path: Path, label: str, text: str) -> "ScenarioFile":
        try:
            return cls(path, label, text, tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            raise _syntax_error(label, text, str(error)) from None
        except (RecursionError, ValueError):
            raise InputError(f"{label}: a value is too long or too deeply nested to read") from None

    def scenario(self) -> Scenario:
        """Raises ScenarioError, for `explain`."""
        found = self.scenario_or_problems()
        if isinstance(found, list):
            raise found[0]
        return found

    def scenario_or_problems(self) -> Scenario | list[ScenarioError]:
        try:
            return Scenario.model_validate({"name": self.path.stem} | self.document)
        except ValidationError as error:
            return [_scenario_error(problem) for problem in error.errors()]

    def explain(self, error: ScenarioError) -> InputError:
        """The same fault, led by the file, the line and the key."""
        path = self.as_written(error.path)
        present = deepest_present(self.document, path)
        line = f", line {line_of(self.text, present)}" if present else ""
        return InputError(f"{self.label}{line}: {describe_path(path)}{': ' if path else ''}{error.cause}")

    def as_written(self, path: KeyPath) -> KeyPath:
        """A spacecraft's key may have come from [defaults]."""
        if path[:1] == ("spacecraft",) and len(deepest_present(self.document, path)) == 2 < len(path):
            shared = ("defaults", *path[2:])
            if len(deepest_present(self.document, shared)) > 1:
                return shared
        return path


def _syntax_error(label: str, text: str, message: str) -> InputError:
    match = _SYNTAX_PLACE.fullmatch(message)
    if match is None or match[2] is None:
        last = text.rstrip().count("\n") + 1
        return InputError(f"{label}, line {last}: not valid TOML: {message}")
    quoted = text.split("\n")[int(match[2]) - 1].strip()[:80]
    cause = "this key is given twice" if match[1] == "Cannot overwrite a value" else match[1]
    return InputError(f"{label}, line {match[2]}, column {match[3]}: not valid TOML: {cause}: {quoted!r}")


def _scenario_error(problem: ErrorDetails) -> ScenarioError:
    # In a file, a goal's trajectory keys stand beside its own.
    path = tuple(part for part in problem["loc"] if part != "trajectory")
    given, raised = problem["input"], problem.get("ctx", {}).get("error")
    if isinstance(raised, ScenarioError):
        path, cause = path + raised.path, raised.cause
        for part in raised.path if cause.startswith("unknown key") else ():
            given = given[part]
    elif problem["type"] in _EXPECTED:
        cause = f"{_EXPECTED[problem['type']]}, not {_as_toml(given)}"
    else:
        cause = describe_problem(problem)
    if isinstance(given, dict):
        path += tuple(key for key in given if cause.startswith(f"unknown key {key!r}"))
    return ScenarioError(path, cause)


def _as_toml(value: object) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return f"the text {value[:60]!r}" if isinstance(value, str) else str(value).lower()[:60]
