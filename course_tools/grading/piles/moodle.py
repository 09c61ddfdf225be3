"""Moodle names a folder, or begins a file, NAME_PARTICIPANT_assignsubmission_KIND (its mod/assign downloader)."""

import re

from .claim import Claim, Claims, Tops

_NAME = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<rest>.*)")


def claims(tops: Tops) -> Claims:
    return {top: [_claim(match)] for top in tops if (match := _NAME.fullmatch(top))}


def _claim(match: re.Match[str]) -> Claim:
    name, number = match["name"], match["id"]
    return Claim(
        name=name,
        key=f"{name} {number}",
        own_name=match["rest"],
        ids={"participant": number},
        # Its importer splits at underscores, and takes the second part for the participant.
        reply=f"{name.replace('_', ' ')}_{number}_assignsubmission_file_/feedback.html",
    )
