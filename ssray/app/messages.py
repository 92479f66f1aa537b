"""Errors and notes for the page: fields by their labels, and a button for a setting to add."""

import re
import shlex
from typing import Any

from ssray.app.form import offered
from ssray.app.layout import name_of
from ssray.app.wording import ASKS, FIXES, SECTIONS
from ssray.base.errors import InputError
from ssray.settings.typed_text import text_value

# As `data/notes.py` writes one for a shell: in double quotes, in single quotes, or bare.
_SUGGESTED = re.compile(
    r"""\b(add|Add|with|or|as in) ("data\.\w+=[^"]*"|'data\.\w+=(?:'"'"'|[^'])*'|"""
    r"""data\.\w+=[\w=./:+-]*[\w+-])"""
)
_KEY = re.compile(r"(?<![\w.'])([a-z]+\.[a-z_0-9]+)(=?)")


def plainly(text: str) -> str:
    def labelled(found: re.Match[str]) -> str:
        if found[1] not in offered():
            return found[0]
        asks = [ask for ask in ASKS if ask.key == found[1]]
        if found[2] and len(asks) == 1 and SECTIONS[asks[0].section].folded:  # it has to be found
            return f"“{asks[0].label}”, under “{SECTIONS[asks[0].section].title}”, as "
        return f"“{name_of(found[1])}”{' = ' if found[2] else ''}"

    return _KEY.sub(labelled, text)


def with_fixes(text: str) -> dict[str, Any]:
    fixes = []

    def as_button(found: re.Match[str]) -> str:
        key, _, typed = shlex.split(found[2])[0].partition("=")
        if key not in FIXES:
            return found[0]
        kind = offered()[key].kind.type
        value = text_value(key, typed, kind)
        words = FIXES[key].format(value)
        fixes.append(
            {"key": key, "value": value if kind in ("names", "text") else typed, "words": words}
        )
        verb = {"add": "choose", "Add": "Choose"}.get(found[1], found[1])
        return f"{verb} “{words}”"

    return {"text": plainly(_SUGGESTED.sub(as_button, text)), "fixes": fixes}


def problem(error: Exception) -> dict[str, Any]:
    """The page shows it at its field if it has one, where the key's name is not needed."""
    key = error.key if isinstance(error, InputError) else None
    field, text = key if key in offered() else None, str(error)
    told = re.sub(rf"^{re.escape(field)}(=|: )", "", text) if field else text
    if field and told.startswith(f"{field} "):
        told = f"“{name_of(field)}”{told.removeprefix(field)}"
    told = told.replace("It is a proportion, not a percentage: for", "Add the % sign, or for")
    unfilled = bool(field and re.match(r"[\w. ]+ (is|are) missing", text))
    return {"error": text, "field": field, "told": with_fixes(told), "unfilled": unfilled}
