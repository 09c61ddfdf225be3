"""List the files of a folder or a zip, and of the zips in it. Nothing is extracted, and nothing is written."""

import io
import re
import struct
import time
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from course_lib import CourseError

MOST_ZIP_BYTES = 2 * 10**9
MOST_ZIP_ENTRIES = 50_000
MOST_FILE_BYTES = 50 * 10**6

# What systems and editors leave behind, and nobody hands in.
_LITTER = re.compile(
    r"\._.*|\.DS_Store|__MACOSX|Thumbs\.db|desktop\.ini|__pycache__|\.git|\.venv|\.descent.*\.json|\.virtual_documents"
)
_UNREADABLE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Handed:
    """One file, or with no `opener` and no `fault`, a folder. A zip that could be opened counts as a folder."""

    parts: tuple[str, ...]
    size: int = 0
    modified: float = 0.0
    opener: Callable[[], bytes] | None = None
    fault: str = ""
    #: The folders above `parts` that proved to be no student's, and any doubt about that.
    within: tuple[str, ...] = ()
    doubt: str = ""

    @property
    def is_file(self) -> bool:
        return bool(self.opener or self.fault)

    def read(self) -> bytes:
        if self.size > MOST_FILE_BYTES:
            raise CourseError(f"is over the size limit of {MOST_FILE_BYTES / 1e6:g} MB")
        if self.opener is None:
            raise CourseError(self.fault)
        try:
            return self.opener()
        except _UNREADABLE as error:
            raise CourseError(
                f"cannot be read ({getattr(error, 'strerror', None) or type(error).__name__})"
            ) from None


@contextmanager
def files_in(pile: Path) -> Iterator[list[Handed]]:
    """Everything but litter. The files can be read while the context is open."""
    with ExitStack() as stack:
        if pile.is_dir():
            entries, packed = list(_walk(pile)), []
        elif not pile.exists():
            raise CourseError(f"There is no {pile}: give the folder or the zip of submissions.")
        else:
            try:
                archive = stack.enter_context(zipfile.ZipFile(pile))
            except zipfile.BadZipFile:
                raise CourseError(f"{pile} is neither a folder nor a whole zip: download it again.") from None
            entries = packed = list(_members(archive, archive.read))
        if _is_too_large(packed):
            raise CourseError(
                f"{pile} is over the limit of {MOST_ZIP_BYTES / 1e9:g} GB unpacked or {MOST_ZIP_ENTRIES:,} entries: "
                "if you trust it, unpack it yourself and give the folder."
            )
        counted = list(packed)
        yield _without_litter(
            [inner for entry in _without_litter(entries) for inner in _opened(entry, counted)]
        )


def _opened(entry: Handed, counted: list[Handed]) -> list[Handed]:
    """A zip's files in its place, as long as all the zips together keep within the limits."""
    if not entry.is_file or not entry.parts[-1].lower().endswith(".zip"):
        return [entry]

    def read(member: zipfile.ZipInfo) -> bytes:
        with zipfile.ZipFile(io.BytesIO(entry.read())) as again:
            return again.read(member)

    try:
        with zipfile.ZipFile(io.BytesIO(entry.read())) as archive:
            members = list(_members(archive, read))
    except _UNREADABLE:
        return [
            entry if entry.size > MOST_FILE_BYTES else replace(entry, opener=None, fault="is a damaged zip")
        ]
    if _is_too_large([*counted, *members]):
        return [
            replace(
                entry, opener=None, fault="was not opened, since it would pass the limit on unpacked size"
            )
        ]
    counted += members
    return [Handed(entry.parts), *(replace(member, parts=entry.parts + member.parts) for member in members)]


def _is_too_large(entries: list[Handed]) -> bool:
    return len(entries) > MOST_ZIP_ENTRIES or sum(entry.size for entry in entries) > MOST_ZIP_BYTES


def _without_litter(entries: list[Handed]) -> list[Handed]:
    """Jupyter's checkpoint of a notebook is litter as long as there is a notebook beside it."""
    kept = [entry for entry in entries if entry.parts and not any(map(_LITTER.fullmatch, entry.parts))]
    saved = {entry.parts[:-1] for entry in kept if entry.parts[-1].endswith(".ipynb")}
    return [
        entry
        for entry in kept
        if ".ipynb_checkpoints" not in entry.parts
        or (entry.is_file and entry.parts[: entry.parts.index(".ipynb_checkpoints")] not in {(), *saved})
    ]


def _walk(folder: Path) -> Iterator[Handed]:
    for path in sorted(folder.rglob("*")):
        parts = tuple(
            _tidy(part.encode("utf-8", "surrogateescape"), "latin-1")
            for part in path.relative_to(folder).parts
        )
        if path.is_symlink() or not (path.is_dir() or path.is_file()):
            yield Handed(parts, fault="is a link, and was not followed")
        elif path.is_dir():
            yield Handed(parts)
        else:
            yield Handed(parts, path.stat().st_size, path.stat().st_mtime, path.read_bytes)


def _members(archive: zipfile.ZipFile, read: Callable[[zipfile.ZipInfo], bytes]) -> Iterator[Handed]:
    for member in archive.infolist():
        # A name is only ever a label, so one that points outside the zip is merely cut down.
        parts = tuple(part for part in re.split(r"[/\\]", _name(member)) if part not in ("", ".", ".."))
        if member.is_dir():
            yield Handed(parts)
        else:
            modified = time.mktime((*member.date_time, 0, 0, -1))
            yield Handed(parts, member.file_size, modified, partial(read, member))


def _name(member: zipfile.ZipInfo) -> str:
    """The true name may be in the Unicode Path field, and macOS writes UTF-8 names without saying so."""
    raw, extra = member.orig_filename.encode("utf-8" if member.flag_bits & 0x800 else "cp437"), member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        if kind == 0x7075 and size > 5 and extra[4:9] == struct.pack("<BL", 1, zlib.crc32(raw)):
            return _tidy(extra[9 : 4 + size], "cp437")
        extra = extra[4 + size :]
    return _tidy(raw, "cp437")


def _tidy(raw: bytes, otherwise: str) -> str:
    """One spelling for a name, whatever the locale and however the system composes accents."""
    try:
        return unicodedata.normalize("NFC", raw.decode("utf-8"))
    except UnicodeDecodeError:
        return raw.decode(otherwise)
