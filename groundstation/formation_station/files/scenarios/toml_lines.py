"""The line of a key in a TOML text, which the parser does not keep."""

import tomllib
from bisect import bisect_left
from typing import Any

from formation_core.scenario.problems import KeyPath

# What may be needed to finish a text that is cut inside a value of several lines.
_CLOSERS = ("", "]", "]]", "]}", "]}]", '"""', "'''")


def deepest_present(document: Any, path: KeyPath) -> KeyPath:
    """As much of the path as the document has."""
    for depth, part in enumerate(path):
        in_table = isinstance(document, dict) and part in document
        in_array = isinstance(document, list) and isinstance(part, int) and part < len(document)
        if not (in_table or in_array):
            return path[:depth]
        document = document[part]
    return path


def line_of(text: str, path: KeyPath) -> int:
    """The first line, counted from 1, by whose end the text holds this key."""
    lines = text.split("\n")

    def holds_key(count: int) -> bool:
        for closer in _CLOSERS:
            try:
                return deepest_present(tomllib.loads("\n".join([*lines[:count], closer])), path) == path
            except tomllib.TOMLDecodeError:
                continue
        return False

    return bisect_left(range(len(lines)), True, key=holds_key)
