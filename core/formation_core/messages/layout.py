"""One row of the packet table, and the packing of its data field."""

import struct
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from formation_core.messages.commands import Command
from formation_core.messages.fields import Column, Fixed, Scalar, Tail, finite, layout_of
from formation_core.messages.telemetry import Telemetry

Message = Command | Telemetry


@dataclass(frozen=True, eq=False)
class PacketType:
    name: str
    service: int
    subtype: int
    message: type[Message]
    meaning: str
    fixed: tuple[Fixed, ...]
    tails: tuple[Tail, ...] = ()
    implied: tuple[str, Any] | None = None  # an attribute of the message that the subtype stands for
    constants: tuple[tuple[Column, int], ...] = ()  # what PUS puts first and never varies here

    @cached_property
    def is_command(self) -> bool:
        return issubclass(self.message, Command)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """Every number before the tails, in order."""
        return (
            *(column for column, _ in self.constants),
            *(column for field in self.fixed for column in field.columns),
            *(
                Column(f"{tail.attribute}_count", "H", "", f"Length of {tail.attribute}")
                for tail in self.tails
            ),
        )

    @cached_property
    def layout(self) -> struct.Struct:
        return layout_of(self.columns)

    @cached_property
    def _places(self) -> list[tuple[str, slice, Fixed | None]]:
        """Where each field lies among the columns. A number that is taken as it is needs no field."""
        places: list[tuple[str, slice, Fixed | None]] = []
        at = len(self.constants)
        for field in self.fixed:
            plain = isinstance(field, Scalar) and field.convert is None
            places.append(
                (field.attribute, slice(at, at := at + len(field.columns)), None if plain else field)
            )
        return places

    def size(self, data: bytes | bytearray, offset: int) -> int:
        """Bytes in the data field that starts at `offset`, going by its fixed columns alone."""
        if not (count := len(self.tails)):
            return self.layout.size
        lengths = struct.unpack_from(f">{count}H", data, offset + self.layout.size - 2 * count)
        return self.layout.size + sum(
            int(n) * tail.item_size for n, tail in zip(lengths, self.tails, strict=True)
        )

    def pack(self, message: Message) -> bytes:
        numbers = [value for _, value in self.constants]
        for attribute, _, field in self._places:
            if field is None:
                numbers.append(getattr(message, attribute))
            else:
                numbers += field.flatten(getattr(message, attribute))
        tails = [tail.pack(getattr(message, tail.attribute)) for tail in self.tails]
        numbers += [len(data) // tail.item_size for data, tail in zip(tails, self.tails, strict=True)]
        return self.layout.pack(*numbers) + b"".join(tails)

    def unpack(self, apid: int, data: bytes) -> Message:
        """Raises ValueError where the data makes no sense."""
        numbers = finite(self.layout.unpack_from(data))
        at = len(self.constants)
        if numbers[:at] != tuple(value for _, value in self.constants):
            raise ValueError("unknown structure")
        values = dict([self.implied] if self.implied else [])
        for attribute, place, field in self._places:
            values[attribute] = numbers[place.start] if field is None else field.build(numbers[place])
        offset = self.layout.size
        for tail, count in zip(self.tails, numbers[len(numbers) - len(self.tails) :], strict=True):
            end = offset + count * tail.item_size
            values[tail.attribute] = tail.unpack(data[offset:end])
            offset = end
        return self.message(apid=apid, **values)
