"""Gradescope's export has a folder submission_N for each, and says whose they are in submission_metadata.yml."""

import re
from typing import Any

import yaml

from course_lib import CourseError

from ...files import decoded
from .claim import Claim, Claims, Tops

_LISTING = "submission_metadata.yml"


def claims(tops: Tops) -> Claims:
    if _LISTING not in tops:
        return {}
    try:
        # This loader keeps every value as text, and so an id's leading zeros.
        listing = yaml.load(decoded(tops[_LISTING][0].read()), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        found = {
            top: [_claim(person, about) for person in about[":submitters"]]
            for top, about in listing.items()
            if top in tops and about[":submitters"]
        }
    except (yaml.YAMLError, AttributeError, KeyError, TypeError, CourseError):
        raise CourseError(
            f"{_LISTING} cannot be read, so nothing says whose work is whose: export it again."
        ) from None
    return found | {_LISTING: []}


def _claim(person: dict[str, str], about: dict[str, Any]) -> Claim:
    ids = {kind: person[field] for kind, field in (("id", ":sid"), ("email", ":email")) if person.get(field)}
    name, others = person[":name"], len(about[":submitters"]) - 1
    when = re.fullmatch(r"(\S+)[ T](\d\d:\d\d:\d\d)\S*? ?(Z|[+-]\d\d:\d\d)", about.get(":created_at", ""))
    return Claim(
        name=name,
        key=" ".join([name, *ids.values()][:2]),
        ids=ids,
        time=f"{when[1]}T{when[2]}{when[3]}" if when else "",
        note=f"handed in by a group of {others + 1}" if others else "",
    )
