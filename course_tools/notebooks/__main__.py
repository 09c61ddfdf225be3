"""What `python start.py build [CHAPTER ...]` runs."""

import argparse
import sys
from pathlib import Path

from course_lib import CourseError

from .build import build


def main() -> int:
    parser = argparse.ArgumentParser(prog="python start.py build", description="Rebuild generated notebooks.")
    parser.add_argument(
        "chapters", nargs="*", help="numbers of chapters to rebuild even if their text is unchanged"
    )
    refused = False
    try:
        for news in build(Path.cwd(), parser.parse_args().chapters):
            refused |= isinstance(news, CourseError)
            print(news, file=sys.stderr if isinstance(news, CourseError) else sys.stdout, flush=True)
    except CourseError as error:
        parser.error(str(error))
    return int(refused)


if __name__ == "__main__":
    sys.exit(main())
