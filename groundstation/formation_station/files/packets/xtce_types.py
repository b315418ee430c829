"""The XTCE type of one flat field, as a parameter or as a command's argument."""

from typing import Literal
from xml.etree.ElementTree import Element, SubElement

from formation_core.messages.codec import MAX_PACKET_BYTES
from formation_station.files.packets.flat import TIME_STEP_S, Flat

Role = Literal["Parameter", "Argument"]

_KINDS = {"float": "Float", "flag": "Boolean", "text": "String", "bytes": "Binary"}


def add(parent: Element, path: str, **attributes: object) -> Element:
    """Nested new elements, as in "A/B". The last has the attributes, and is returned."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    for name, value in attributes.items():
        parent.set(name, str(value).lower() if isinstance(value, bool) else str(value))
    return parent


def add_type(types: Element, role: Role, name: str, flat: Flat, count: str) -> None:
    """`count` is the parameter or argument that gives a tail's length."""
    if flat.form == "time":
        time = add(types, f"AbsoluteTime{role}Type", name=name)
        _add_integer_encoding(add(time, "Encoding", units="seconds", scale=TIME_STEP_S, offset=0), flat)
        add(time, "ReferenceTime/Epoch").text = "TAI"
        return
    kind = "Enumerated" if flat.labels else _KINDS.get(flat.form, "Integer")
    made = add(types, f"{kind}{role}Type", name=name)
    if flat.record:
        columns = ", ".join(f"{each.name} ({each.unit})" if each.unit else each.name for each in flat.record)
        add(made, "LongDescription").text = f"Records of big-endian numbers: {columns}"
    if flat.unit:
        add(made, "UnitSet/Unit").text = flat.unit
    if kind == "Float":
        made.set("sizeInBits", str(flat.bits))
        add(made, "FloatDataEncoding", sizeInBits=flat.bits, encoding="IEEE754_1985")
    elif kind == "String":
        encoding = add(made, "StringDataEncoding", encoding="UTF-8")
        _add_size(add(encoding, "Variable", maxSizeInBits=8 * MAX_PACKET_BYTES), role, flat, count)
    elif kind == "Binary":
        _add_size(add(made, "BinaryDataEncoding/SizeInBits"), role, flat, count)
    else:
        _add_integer_encoding(made, flat)
    if kind == "Integer":
        made.attrib |= {"signed": str(flat.form == "signed").lower(), "sizeInBits": str(max(flat.bits, 32))}
    if flat.labels:
        labels = add(made, "EnumerationList")
        for value, label in flat.labels.items():
            add(labels, "Enumeration", value=value, label=label)


def _add_integer_encoding(parent: Element, flat: Flat) -> None:
    encoding = "twosComplement" if flat.form == "signed" else "unsigned"
    add(parent, "IntegerDataEncoding", sizeInBits=flat.bits, encoding=encoding)


def _add_size(parent: Element, role: Role, flat: Flat, count: str) -> None:
    if not flat.count:
        add(parent, "FixedValue").text = str(flat.bits)
        return
    size = add(parent, "DynamicValue")
    add(size, f"{role}InstanceRef", **{f"{role.lower()}Ref": count})
    add(size, "LinearAdjustment", slope=flat.bits, intercept=0)
