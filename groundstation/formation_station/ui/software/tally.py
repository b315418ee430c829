"""One value, as several spacecraft have reported it."""

from collections.abc import Mapping

from formation_station.ops.known.cluster import listed
from formation_station.ui.widgets.formats import UNKNOWN


def tally(texts: Mapping[str, str | None]) -> tuple[str, str]:
    """From each one's text, or None if it has not said: a few words, and a tooltip that says who has what."""
    groups: dict[str, list[str]] = {}
    for name, text in texts.items():
        groups.setdefault(text or UNKNOWN, []).append(name)
    ranked = sorted(groups.items(), key=lambda group: -len(group[1]))
    tip = "\n".join(f"{text}: {listed(names)}" for text, names in ranked[:12])
    if len(ranked) == 1:
        return ranked[0][0], tip
    known = [f"{text} ({len(names)})" for text, names in ranked if text != UNKNOWN]
    return ", ".join(known) if len(known) <= 2 else f"{len(known)} values", tip
