"""Offer each name at the top of a pile to the learning systems."""

from collections import defaultdict

from . import blackboard, brightspace, canvas, gradescope, moodle
from .claim import Claims, Tops
from .listing import Handed

# Canvas comes last, since its form is the easiest to meet by chance.
SYSTEMS = {
    "gradescope": gradescope,
    "moodle": moodle,
    "blackboard": blackboard,
    "brightspace": brightspace,
    "canvas": canvas,
}


def tops_of(entries: list[Handed]) -> Tops:
    tops = defaultdict(list)
    for entry in entries:
        tops[entry.parts[0]].append(entry)
    return dict(tops)


def by_systems(tops: Tops, layout: str | None) -> tuple[Claims, dict[str, str]]:
    """The claims, and the system that made each."""
    claims: Claims = {}
    systems: dict[str, str] = {}
    for name, system in SYSTEMS.items():
        if layout in (None, name):
            found = system.claims({top: tops[top] for top in tops if top not in claims})
            if system is not canvas or layout or canvas.is_consistent(found):
                claims |= found
                systems |= dict.fromkeys(found, name)
    return claims, systems
