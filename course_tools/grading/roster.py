"""The class list, as a gradebook exports it or as somebody typed it, and who on it handed in what."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from course_lib import CourseError

from ..files import decoded
from .dossier import Dossier

# Each column that says who a row is, by its heading in lower case with letters alone.
_HEADINGS = {
    "name": r"(student|full|display)?names?|students?",
    "first": r"(first|given|fore)name|first",
    "last": r"(last|family|sur)name|last",
    "email": r"(student)?e?mail(address)?",
    "id": r"(student|user|sisuser|sislogin|login|net|orgdefined|s)?id(number)?|username|login"
    r"|(student|candidate|registration|matric[a-z]*)(number|no|id)",
    "participant": r"identifier",
}
_SEPARATORS = ",;\t|"
_MOST_TITLE_ROWS = 10


@dataclass(frozen=True, eq=False)
class Person:
    row: int
    name: str
    #: The id to show, and everything by which a submission may name them, by kind.
    id: str
    signs: dict[str, set[str]]
    late: bool | None = None


@dataclass(frozen=True)
class Roster:
    """`system` is "Canvas", "Moodle's worksheet", "Moodle" or empty. `rows` are those under the `header`."""

    path: Path
    system: str
    header: list[str]
    rows: list[list[str]]
    people: list[Person]
    separator: str
    has_mark: bool

    def columns(self, kind: str) -> list[int]:
        return _columns(self.header, kind)


@dataclass
class Matching:
    #: By the id of a dossier: its person, or else its name and why it has none.
    people: dict[str, Person] = field(default_factory=dict)
    doubts: dict[str, tuple[str, str]] = field(default_factory=dict)
    absent: list[Person] = field(default_factory=list)
    #: The submissions that could be each person's.
    perhaps: dict[Person, list[str]] = field(default_factory=dict)


def plain(text: str) -> str:
    """Letters and digits alone, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def read_roster(path: Path) -> Roster:
    if not path.is_file():
        raise CourseError(f"There is no roster {path}.")
    content = path.read_bytes()
    if content[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF"):
        raise CourseError(f"{path} is not text: export or save the roster as CSV.")
    text = re.sub(r"\A\"?sep=.\"?\s*", "", decoded(content)).replace("\x1a", "")
    try:
        tables = {each: _rows(text, each) for each in _SEPARATORS}
    except csv.Error as error:
        raise CourseError(f"{path} cannot be read as a table ({error}): export it again.") from None
    # The header is the row that names the most columns. Whatever stands above it is a title.
    named, _, _, top, separator = max(
        (
            (sum(len(_columns(row, kind)) for kind in _HEADINGS), len(row), -order, index, each)
            for order, (each, rows) in enumerate(tables.items())
            for index, row in enumerate(rows[:_MOST_TITLE_ROWS])
        ),
        default=(0, 0, 0, 0, ","),
    )
    if not named:
        separator = max(_SEPARATORS, key=lambda each: sum(len(row) > 1 for row in tables[each]))
    header, rows = (
        (tables[separator][top], tables[separator][top + 1 :]) if named else ([], tables[separator])
    )
    headings = {plain(heading) for heading in header}
    system = ""
    if (
        {"id", "section"} <= headings
        and {"student", "lastname"} & headings
        or {"id", "sisloginid"} <= headings
    ):
        system = "Canvas"
    elif {"identifier", "grade"} <= headings:
        system = "Moodle's worksheet"
    elif {"firstname", "emailaddress"} <= headings and {
        "idnumber",
        "lastdownloadedfromthiscourse",
    } & headings:
        system = "Moodle"
    for row in rows if len(header) > 1 else []:
        if any(row[len(header) :]):
            raise CourseError(
                f"In {path}, the row of {row[0]!r} has more cells than the header: put quotes round a name that holds "
                f"{separator!r}."
            )
    if len(header) == 1:
        rows = [[f"{separator} ".join(filter(None, map(str.strip, row)))] for row in rows]
    if not header:
        rows = [
            each
            for row in rows
            for each in ([[cell] for cell in row] if all("@" in cell for cell in row) else [row])
        ]
        # With no header, a title is known only by lacking the id that every other line has.
        has_id = [any(re.fullmatch(r"\S*[\d@]\S*|.*<\S+>", cell.strip()) for cell in row) for row in rows]
        rows = rows[1:] if len(rows) > 2 and not has_id[0] and all(has_id[1:]) else rows
    rows = [row + [""] * (len(header) - len(row)) for row in rows if row != header]
    people = [person for index, row in enumerate(rows) if (person := _person(index, row, header, system))]
    if not people:
        raise CourseError(
            f"{path} lists nobody: give a gradebook's CSV, or one name, id or e-mail address to a line."
        )
    for person in people:
        if re.fullmatch(r"\d[.,]?\d*E\+\d+", person.id):
            raise CourseError(
                f"In {path}, a spreadsheet has rounded an id to {person.id}: export the roster again."
            )
    return Roster(path, system, header, rows, people, separator, content.startswith(b"\xef\xbb\xbf"))


def match(dossiers: Iterable[Dossier], roster: Roster | None) -> Matching:
    matching = Matching()
    if roster is None:
        return matching
    index: dict[tuple[str, str], list[Person]] = defaultdict(list)
    for person in roster.people:
        for kind, signs in person.signs.items():
            for sign in signs:
                index[kind, sign].append(person)
    claimed: dict[Person, list[Dossier]] = defaultdict(list)
    for dossier in dossiers:
        found = next(
            (
                people
                for tier in _tiers(dossier, roster)
                if (people := {p for s in tier for p in index.get(s, [])})
            ),
            set(),
        )
        strangers = {person for person in found if _has_another_id(person, dossier)}
        for person in found:
            matching.perhaps.setdefault(person, []).append(dossier.known_as)
        if len(found - strangers) == 1:
            claimed[(found - strangers).pop()].append(dossier)
        elif found == strangers != set():
            doubt = f"has the name of {min(each.name for each in found)} on the roster, but another id"
            matching.doubts[dossier.id] = dossier.known_as, doubt
        else:
            names = " and ".join(
                f"{p.name} ({p.id or f'row {p.row + 1}'})" for p in sorted(found, key=lambda p: p.row)
            )
            doubt = (
                f"matches {len(found)} people on the roster, {names}"
                if found
                else "matches nobody on the roster"
            )
            matching.doubts[dossier.id] = dossier.known_as, doubt
    for person, theirs in claimed.items():
        for dossier in theirs:
            if len(theirs) == 1:
                matching.people[dossier.id] = person
            else:
                doubt = f"is one of {len(theirs)} submissions that match {person.name} on the roster"
                matching.doubts[dossier.id] = dossier.known_as, doubt
    matched = set(matching.people.values())
    matching.absent = [person for person in roster.people if person not in matched]
    return matching


def _has_another_id(person: Person, dossier: Dossier) -> bool:
    """Whether both have a number, or both an address, and they share none. A namesake may be off the roster."""
    ours, theirs = {dossier.ids.get(kind, "").casefold() for kind in ("id", "email")}, person.signs["id"]
    comparable = any(
        all(any(re.search(form, sign) for sign in side) for side in (ours, theirs))
        for form in (r"^\d+$", "@")
    )
    return comparable and not ours & theirs


def _tiers(dossier: Dossier, roster: Roster) -> Iterator[list[tuple[str, str]]]:
    """What may identify a submission, the surest first. A system's own number, on its own roster, is final."""
    for kind, system in (("canvas", "Canvas"), ("participant", "Moodle's worksheet")):
        if kind in dossier.ids and roster.system == system:
            yield [(kind, dossier.ids[kind])]
            return
    yield [
        ("id", text.casefold())
        for text in (*(dossier.ids.get(kind, "") for kind in ("id", "email")), dossier.name)
    ]
    names = [dossier.name, dossier.ids.get("name", "")]
    yield [("name", plain(name)) for name in names]
    yield [("loose", _loose(name)) for name in names]


def _person(index: int, row: list[str], header: list[str], system: str) -> Person | None:
    cells = {kind: [text for i in _columns(header, kind) if (text := _text(row[i]))] for kind in _HEADINGS}
    for text in filter(None, map(_text, row)) if not header else []:
        if addressed := re.fullmatch(r"(.+?) *<(\S+@\S+)>", text):
            cells["name"] += [addressed[1]]
        kind = "email" if "@" in text else "id" if re.fullmatch(r"\S*\d\S*", text) else "name"
        cells[kind] += [addressed[2] if addressed else text]
    ids = [*cells["id"], *cells["email"]]
    # Beside "Surname", a column called "Name" holds the first name.
    halves = [*(cells["first"] or cells["name"][:1]), *(cells["last"] or cells["name"][:1])]
    is_split = bool(cells["first"] or cells["last"]) and not any(
        " " in text or "," in text for text in cells["name"][:1]
    )
    name = " ".join(halves) if is_split else ", ".join(cells["name"][: 1 if header else None])
    if not plain("".join([*ids, *cells["participant"], "" if system else name])):
        return None
    words = re.findall(r"[^\s,]+", name)
    # "Lee, Kim" and "Kim Lee" are one name, and Canvas writes it "leekim".
    orders = {" ".join(words[turn:] + words[:turn]) for turn in range(len(words))}
    signs = {
        "id": {sign.casefold() for text in ids for sign in (text, text.partition("@")[0])},
        "name": set(map(plain, orders)) - {""},
        "loose": {_loose(text) for text in [*orders, *(email.partition("@")[0] for email in cells["email"])]}
        - {""},
        "canvas": {_text(row[i]) for i, heading in enumerate(header) if plain(heading) == "id"},
        "participant": {re.sub(r"\D", "", text) for text in cells["participant"]},
    }
    status = next(
        (_text(row[i]).casefold() for i, heading in enumerate(header) if plain(heading) == "status"), ""
    )
    is_known = system == "Moodle's worksheet" and status.startswith("submitted")
    late = bool(re.search(r"\blate\b", status)) if is_known else None
    shown = [*ids, *cells["participant"], ""]
    return Person(index, name or shown[0], shown[0], signs, late)


def _rows(text: str, separator: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    return [row for row in rows if any(cell.strip(f"{_SEPARATORS} ") for cell in row)]


def _columns(header: list[str], kind: str) -> list[int]:
    bare = (plain(re.sub(r"\(\D.*", "", heading).replace("#", "number")) for heading in header)
    return [index for index, heading in enumerate(bare) if re.fullmatch(_HEADINGS[kind], heading)]


def _text(cell: str) -> str:
    """Without what a spreadsheet adds to an id: a wrapping that keeps leading zeros, or a decimal point."""
    return " ".join(re.sub(r"""^="(.*)"$|^'(?=\d)|^"(.*)"$|^(\d+)\.0$""", r"\1\2\3", cell.strip()).split())


def _loose(name: str) -> str:
    """Without accents too."""
    return plain(
        "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    )
