"""Write files whole or not at all, and keep small records beside them."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from course_lib import CourseError

#: The newest version of the JSON records that the command keeps in a course or homework folder.
FORMAT = 2


def write_whole(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(content.encode("utf-8", "replace") if isinstance(content, str) else content)
    os.replace(draft, path)


def write_record(path: Path, record: dict[str, Any], version: int = FORMAT) -> None:
    write_whole(path, json.dumps({**record, "format": version}, indent=1, sort_keys=True) + "\n")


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


def digest(*things: Any) -> str:
    """Of one file's bytes, or of anything that JSON can hold."""
    content = (
        things[0] if isinstance(things[0], bytes) else json.dumps(things, sort_keys=True).encode("ascii")
    )
    return hashlib.sha256(content).hexdigest()


def decoded(content: bytes) -> str:
    """Text as an editor or a spreadsheet saved it: UTF-8 or UTF-16, or else Windows' Western encoding."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
