"""Blackboard names a file TASK_USER_attempt_TIME_FILE, and adds a receipt TASK_USER_attempt_TIME.txt.

The word "attempt" is in the language of the site.
"""

import re
from itertools import takewhile

from ...files import decoded
from .claim import Claim, Claims, Tops

_NAME = re.compile(
    r"(?P<who>.+_.+?)_[^\W\d_]+_(?P<day>\d{4}-\d\d-\d\d)-(?P<clock>\d\d-\d\d-\d\d)(?:_(?P<rest>.+)|\.txt)"
)
_USER = re.compile(r"^Name: *(?P<name>.*?) *\((?P<user>[^()]+)\)\s*$", re.MULTILINE)
_FORM = re.compile(
    r"^((Name|Assignment|Date Submitted|Current (Grade|Mark)|\s*(Original filename|Filename)):.*"
    r"|(Submission Field|Comments|Files):|There (is|are) no student .*|No files were attached.*)\s*$",
    re.MULTILINE,
)


def claims(tops: Tops) -> Claims:
    found = {top: match for top in tops if (match := _NAME.fullmatch(top))}
    receipts = {top: decoded(tops[top][0].read()) for top, match in found.items() if not match["rest"]}
    people = {found[top]["who"]: said for top, text in receipts.items() if (said := _USER.search(text))}
    # Both the task and the user may hold underscores. With no receipt to say, the task is what all names share.
    columns = zip(*(match["who"].split("_")[:-1] for match in found.values()))
    task = "_".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns))
    made: Claims = {}
    for top, match in found.items():
        person = people.get(match["who"])
        user = person["user"] if person else match["who"].removeprefix(f"{task}_")
        has_words = top in receipts and _FORM.sub("", receipts[top]).strip()
        claim = Claim(
            name=user,
            key=user,
            own_name=match["rest"] or ("typed in Blackboard.txt" if has_words else None),
            ids={"id": user} | ({"name": person["name"]} if person else {}),
            time=f"{match['day']}T{match['clock'].replace('-', ':')}",
        )
        made[top] = [claim]
    return made
