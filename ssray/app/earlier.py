"""The answers that the output folder already holds."""

import sys
from pathlib import Path

from ssray.api.result import load
from ssray.app.answers import Answer
from ssray.app.wording import QUESTIONS
from ssray.results import location
from ssray.results.stored import RESULT

MOST_LISTED = 30


def _answer_in(folder: Path) -> Answer | None:
    """None for a run that the page cannot ask for, such as a sweep."""
    result = load(folder.resolve())
    if result.command not in QUESTIONS:
        return None
    answer = Answer(result.command, {}, result.config, earlier=True)
    answer.finish(result)
    answer.config = {}
    return answer


def earlier_answers() -> list[Answer]:
    """The latest, with the oldest of them first."""
    found: list[Answer] = []
    saved = location.resolve("outputs").glob(f"*/{RESULT}")
    for path in sorted(saved, key=lambda path: path.stat().st_mtime, reverse=True):
        try:
            found += filter(None, [_answer_in(path.parent)])
        except Exception as error:  # one damaged folder must not keep the page from opening
            print(f"Note: {path.parent} is not listed: {error}", file=sys.stderr)
        if len(found) == MOST_LISTED:
            break
    return found[::-1]
