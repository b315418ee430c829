"""Changes to a TOML text that leave its comments and layout alone.

tomlkit counts the comments above a header as part of the table before, so it would move or drop them with
the wrong table. The text is therefore cut into blocks, and tomlkit sees one block at a time.
"""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable, Item, Table

from formation_core.scenario.problems import KeyPath

_HEADER = re.compile(r"""\s*(\[\[?)\s*["']?([\w-]+)["']?\s*([.\]])""")


@dataclass(eq=False)
class _Block:
    root: str  # the top-level key; empty for the keys above the first header
    lead: str  # the comments directly above its header
    body: str
    tail: str = ""  # blank lines and loose comments below it
    listed: bool = False  # one of a [[list]]


class TomlText:
    """`order` is that of the top-level keys, by which a new table finds its place."""

    def __init__(self, text: str, order: Sequence[str]) -> None:
        self._blocks, self._order = _cut(text), list(order)

    def __str__(self) -> str:
        text = "".join(block.lead + block.body + block.tail for block in self._blocks)
        return text.rstrip("\n") + "\n"

    def put(self, path: KeyPath, value: Any) -> None:
        """None removes the key, or the item of a list. An index past a list's end appends."""
        root, own = str(path[0]), self._own(path[0])
        is_list = isinstance(value, list) and all(isinstance(each, Mapping) for each in value)
        if not own and root in tomllib.loads(self._blocks[0].body):
            _edit(self._blocks[0], path, value)
        elif len(path) == 1 and (own or is_list or isinstance(value, Mapping)):
            self._replace(root, own, value if is_list else [] if value is None else [value], listed=is_list)
        elif len(path) == 1:
            _edit(self._blocks[0], path, value)
        elif isinstance(index := path[1], int):
            if index >= len(own):
                self.insert(root, index, value)
            elif len(path) == 2 and value is None:
                self._remove(own[index])
            else:
                _edit(own[index], (root, 0, *path[2:]), value)
        elif own:
            _edit(own[0], path, value)
        elif value is not None:
            self._replace(root, own, [_nested(path[1:], value)], listed=False)

    def insert(self, root: str, index: int, values: Mapping[str, Any]) -> None:
        """Into a top-level list of tables."""
        own, inline = self._own(root), tomllib.loads(self._blocks[0].body).get(root)
        if inline is not None:
            _edit(self._blocks[0], (root, len(inline)) if inline else (root,), values if inline else [values])
            self.move(root, len(inline), min(index, len(inline)))
        else:
            place = self._blocks.index(own[index]) if index < len(own) else self._end_of(root)
            self._add(place, _new(root, values, listed=True))

    def move(self, root: str, index: int, to: int) -> None:
        """An item of a top-level list, with its comments."""
        if index == to:
            return
        if not (own := self._own(root)):
            document: Any = tomlkit.parse(self._blocks[0].body)
            document[root].insert(to, document[root].pop(index))
            self._blocks[0].body = tomlkit.dumps(document)
            return
        texts = [(block.lead, block.body) for block in own]
        texts.insert(to, texts.pop(index))
        for block, (lead, body) in zip(own, texts, strict=True):
            block.lead, block.body = lead, body

    def _own(self, root: str | int) -> list[_Block]:
        return [block for block in self._blocks if block.root == root]

    def _end_of(self, root: str) -> int:
        earlier = ("", *self._order[: self._order.index(root) + 1]) if root in self._order else None
        places = [k for k, block in enumerate(self._blocks) if block.root == root] or [
            k for k, block in enumerate(self._blocks) if earlier is None or block.root in earlier
        ]
        return places[-1] + 1

    def _add(self, place: int, block: _Block) -> None:
        before = self._blocks[place - 1]
        block.tail, before.tail = before.tail or "\n", "\n" * bool(before.body)
        self._blocks.insert(place, block)

    def _remove(self, block: _Block) -> None:
        place = self._blocks.index(block)
        self._blocks[place - 1].tail += block.tail.lstrip("\n")
        del self._blocks[place]

    def _replace(self, root: str, old: list[_Block], tables: Sequence[Any], *, listed: bool) -> None:
        """The comment above the first of the old tables is taken to be about them all."""
        place = self._blocks.index(old[0]) if old else self._end_of(root)
        for number, values in enumerate(tables):
            self._add(place + number, _new(root, values, listed=listed))
        if old and tables:
            self._blocks[place].lead = old[0].lead
        for block in old:
            self._remove(block)


def _cut(text: str) -> list[_Block]:
    blocks = [_Block("", "", "")]
    for line in (text.rstrip("\n") + "\n").split("\n")[:-1]:
        last = blocks[-1]
        if (header := _HEADER.match(line)) and _is_whole(last.body):
            _shed_tail(last)
            below = last.tail.splitlines(keepends=True)
            lead = "".join(reversed(list(takewhile(str.strip, reversed(below)))))
            last.tail = last.tail.removesuffix(lead)
            blocks.append(_Block(header[2], lead, "", listed=header[1] == "[[" and header[3] == "]"))
        blocks[-1].body += line + "\n"
    _shed_tail(blocks[-1])
    return _joined(blocks)


def _joined(blocks: list[_Block]) -> list[_Block]:
    """A sub-table joins the table that it is part of."""
    joined: list[_Block] = []
    latest: dict[str, _Block] = {}
    for block in blocks:
        if block.listed or (parent := latest.get(block.root)) is None:
            joined.append(block)
            latest[block.root] = block
        else:
            parent.body, parent.tail = parent.body + parent.tail + block.lead + block.body, block.tail
    return joined


def _is_whole(text: str) -> bool:
    """False inside a string or list of several lines, where a bracket begins no header."""
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _shed_tail(block: _Block) -> None:
    lines = block.body.split("\n")[:-1]
    while lines and lines[-1].lstrip()[:1] in ("", "#"):
        block.tail = f"{lines.pop()}\n{block.tail}"
    block.body = "".join(f"{line}\n" for line in lines)
    if not _is_whole(block.body):  # the last line of a string looked like a comment
        block.body, block.tail = block.body + block.tail, ""


def _new(root: str, values: Mapping[str, Any], *, listed: bool) -> _Block:
    lines = (
        f"{tomlkit.key(key).as_string()} = {_item(value).as_string()}\n" for key, value in values.items()
    )
    return _Block(root, "", (f"[[{root}]]\n" if listed else f"[{root}]\n") + "".join(lines), listed=listed)


def _nested(path: KeyPath, value: Any) -> Any:
    for part in reversed(path):
        value = [value] if isinstance(part, int) else {part: value}
    return value


def _edit(block: _Block, path: KeyPath, value: Any) -> None:
    document = tomlkit.parse(block.body)
    _put(document, path, value)
    block.body = text.rstrip("\n") + "\n" if (text := tomlkit.dumps(document)).strip() else ""


def _put(holder: Any, path: KeyPath, value: Any) -> None:
    key, rest = path[0], path[1:]
    present = key < len(holder) if isinstance(key, int) else key in holder
    old: Any = holder[key] if present else None
    inner = isinstance(old, list if rest and isinstance(rest[0], int) else Mapping)
    if rest and inner and not isinstance(old, InlineTable):
        _put(old, rest, value)
    elif rest and inner:
        # An inline table holds no comments, and tomlkit spaces it badly when it changes a key.
        _put(plain := old.unwrap(), rest, value)
        holder[key] = _item(plain)
    elif value is None:
        if present and not rest:
            del holder[key]
    elif not rest and isinstance(value, Mapping) and isinstance(old, Table):
        for name in [name for name in {**old, **value} if old.get(name) != value.get(name)]:
            _put(old, (name,), value.get(name))
    elif isinstance(holder, AoT):
        holder.append(tomlkit.item({name: _item(each) for name, each in _nested(rest, value).items()}))
    elif isinstance(key, int) and not present:
        holder.append(_item(_nested(rest, value)))
    else:
        holder[key] = _item(_nested(rest, value))


def _item(value: Any) -> Item:
    made: Item = tomlkit.value(_written(value))
    return made


def _written(value: Any, depth: int = 0) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{tomlkit.key(key).as_string()} = {_written(each, 1)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if not isinstance(value, list | tuple):
        return str(tomlkit.item(value).as_string())
    items = [_written(each, 1) for each in value]
    if not depth and len(value) > 1 and isinstance(value[0], Mapping):
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    return f"[{', '.join(items)}]"
