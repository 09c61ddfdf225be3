"""Brightspace names a folder USER-TASK - NAME - TIME, or a file the same with - FILE, and adds an index.html."""

import re
from datetime import datetime

from .claim import Claim, Claims, Tops

_NAME = re.compile(
    r"(?P<user>\d+)-\d+ - (?P<name>.+?) ?- (?P<time>[^-]*\b\d{4}\b[^-]*?|\d{4}-\d\d-\d\d[^-]*?)(?: - (?P<rest>.+))?"
)
_CLOCK = re.compile(r"(?P<hour>\d\d?)[:_.]?(?P<minute>\d\d)\s*(?P<half>[AP]M)?$", re.IGNORECASE)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


def claims(tops: Tops) -> Claims:
    found = {top: [_claim(match)] for top in tops if (match := _NAME.fullmatch(top))}
    return found | {top: [] for top in tops if found and top == "index.html"}


def _claim(match: re.Match[str]) -> Claim:
    folder = match.string[: match.end("time")]
    return Claim(
        name=match["name"],
        key=f"{match['name']} {match['user']}",
        own_name=match["rest"] or "",
        time=_time(match["time"]),
        reply=f"{folder} - feedback.html" if match["rest"] else f"{folder}/feedback.html",
    )


def _time(text: str) -> str:
    """Such as "Feb 1, 2026 926 PM". In a form or a language that we do not know, the order is not certain."""
    clock = _CLOCK.search(text)
    day = text[: clock.start()] if clock else ""
    month = [number for number, name in enumerate(_MONTHS.split(), 1) if name in day.lower()]
    numbers = sorted(map(int, re.findall(r"\d+", day)))
    if not clock or len(month) != 1 or len(numbers) != 2:
        return ""
    hour, half = int(clock["hour"]), (clock["half"] or "").upper()
    hour = hour % 12 + 12 * (half == "PM") if half else hour
    try:
        return datetime(numbers[1], month[0], numbers[0], hour, int(clock["minute"])).isoformat()
    except ValueError:
        return ""
