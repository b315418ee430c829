"""What a page of the editor shows, apart from how: rows that are read off the scenario's models."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, Literal

from formation_core.formation.entry import Entry
from formation_core.scenario.problems import KeyPath
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.ui.editor.wording import KEYS
from formation_station.ui.widgets.key_units import title_of, unit_of

Shape = Literal["number", "integer", "choice", "flag", "text", "long-text", "numbers", "names", "moment"]
Options = tuple[tuple[str, Any], ...]  # what each shows, and its value
_SHAPES: dict[str, Shape] = {"number": "number", "integer": "integer", "boolean": "flag", "array": "numbers"}
YES_NO = (("yes", True), ("no", False))


@dataclass(frozen=True)
class Heading:
    """Rows are equal when the same widgets can show them."""

    text: str
    path: KeyPath | None = None  # problems at or below it that have no field are shown here
    button: str = ""
    act: Callable[[], object] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Field:
    path: KeyPath
    title: str
    tip: str
    shape: Shape
    apply: Callable[[Any], object] = field(compare=False)
    value: Any = field(default=None, compare=False)
    fallback: Any = field(default=None, compare=False)  # what holds while it is empty
    unit: str = ""
    options: Options = ()
    optional: bool = True


Row = Heading | Field


def options_of(values: Iterable[Any]) -> Options:
    return tuple((str(value), value) for value in values)


def switch(
    path: KeyPath, title: str, tip: str, options: Options, value: Any, apply: Callable[[Any], object]
) -> Field:
    """A choice that changes which rows follow."""
    return Field(path, title, tip, "choice", apply, value, options=options, optional=False)


def fields(
    document: ScenarioDocument,
    path: KeyPath,
    kind: type[Entry],
    keys: Iterable[str] | None = None,
    fallbacks: Mapping[str, Any] | None = None,
) -> list[Row]:
    """Without `keys`, every one that holds a plain value. `fallbacks` stand in for the model's defaults."""
    schemas = _schemas(kind)
    rows: list[Row] = []
    for key in [key for key, schema in schemas.items() if _is_plain(schema)] if keys is None else keys:
        schema, model = schemas[key], kind.model_fields[key]
        title, tip = KEYS.get(f"{kind.__name__}.{key}") or KEYS.get(key, (title_of(key), ""))
        unit = unit_of(key)
        if key in ("low", "high") and (channel := CHANNELS.get(str(document.get((*path, "channel"))))):
            unit = channel.unit
        shape, options = _shape(
            document, key, schema, tristate=model.default is None and key not in ("on", "works")
        )
        fallback = (fallbacks or {}).get(key, None if model.is_required() else model.default)
        place, tip = (*path, key), f"{tip or model.description or title}\nIn the file: {key}"
        apply, value = partial(document.put, place), document.get(place)
        rows.append(
            Field(
                place,
                model.title or title,
                tip,
                shape,
                apply,
                value,
                fallback,
                unit,
                options,
                not model.is_required(),
            )
        )
    return rows


@cache
def _schemas(kind: type[Entry]) -> dict[str, dict[str, Any]]:
    properties = kind.model_json_schema(mode="validation")["properties"]
    return {key: each.get("anyOf", [each])[0] for key, each in properties.items()}


def _is_plain(schema: dict[str, Any]) -> bool:
    return schema.get("type", "object") != "object" and "$ref" not in schema.get("items", {})


def _shape(
    document: ScenarioDocument, key: str, schema: dict[str, Any], *, tristate: bool
) -> tuple[Shape, Options]:
    if key in ("relatives", "only", "others", "free"):
        return "names", options_of(document.names())
    if key in ("spacecraft", "reference", "captain"):
        return "choice", options_of(document.names())
    if key == "channel":
        return "choice", tuple((channel.title, name) for name, channel in CHANNELS.items())
    if key == "team":  # teams that form in flight can only be typed
        kinds = [action.get("kind") for action in document.entries("actions")]
        if "form-teams" not in kinds and "teams" not in kinds:
            return "choice", options_of(document.names("teams") or ["Cluster"])
    if "enum" in schema:
        return "choice", options_of(schema["enum"])
    if schema["type"] == "boolean" and tristate:
        return "choice", YES_NO
    if key == "epoch":
        return "moment", ()
    return _SHAPES.get(schema["type"], "long-text" if key in ("description", "text", "file") else "text"), ()
