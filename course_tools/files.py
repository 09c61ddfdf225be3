"""Write files whole or not at all."""

import json
import os
from pathlib import Path
from typing import Any

from course_lib import CourseError

#: The version of the JSON records that the command keeps in a course or homework folder.
FORMAT = 1


def write_whole(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(content.encode("utf-8", "replace") if isinstance(content, str) else content)
    os.replace(draft, path)


def write_record(path: Path, record: dict[str, Any]) -> None:
    write_whole(path, json.dumps({**record, "format": FORMAT}, indent=1, sort_keys=True) + "\n")


def read_record(path: Path) -> dict[str, Any]:
    """The record, or an empty one if the file is absent."""
    if not path.exists():
        return {}
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        newer = record["format"] > FORMAT
    except (ValueError, KeyError, TypeError):
        raise CourseError(f"{path} is damaged: restore it from a backup, or move it away.") from None
    if newer:
        raise CourseError(f"{path} was written by a newer version of the course: upgrade this one.")
    return record
