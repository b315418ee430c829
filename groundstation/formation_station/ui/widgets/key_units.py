"""The unit of a settings key, which its ending names. Forms that are generated from a model use it."""

_UNITS = {  # the longer endings first
    "_m2_s3": "m²/s³",
    "_bit_s": "bit/s",
    "_n_s": "N s",
    "_m_s": "m/s",
    "_m2": "m²",
    "_m": "m",
    "_s": "s",
    "_kg": "kg",
    "_n": "N",
    "_k": "K",
    "_deg": "°",
    "_days": "days",
    "_orbits": "orbits",
}
# A key with one of these words, and no unit, holds a pure number.
_RATIO_WORDS = {
    *("share", "fraction", "scale", "strength", "loss", "duplicates", "corruption", "per"),
    *("sigma", "sigmas", "pc", "threshold"),
    *("e", "de", "eccentricity", "coefficient", "reflectivity", "exponent", "weight"),
}


def unit_of(key: str) -> str:
    return _UNITS.get(_ending(key), "")


def title_of(key: str) -> str:
    return key.removesuffix(_ending(key)).replace("_", " ").capitalize()


def is_ratio(key: str) -> bool:
    return not unit_of(key) and not _RATIO_WORDS.isdisjoint(key.split("_"))


def _ending(key: str) -> str:
    return next((ending for ending in _UNITS if key.endswith(ending)), "")
