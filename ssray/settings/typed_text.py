"""Values that are the user's own words: names, lists of them, and mappings by column."""

import re
from typing import Any

from ssray.base.errors import InputError

OWN_WORDS = ("text", "names", "values", "columns")  # the kinds of key
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_ENTRY = re.compile(r"""('[^']*'|"[^"]*"|[^:]+)\s*:\s*(\S.*)""")


def text_value(key: str, text: str, kind: str) -> Any:
    text = text if kind == "text" else text.strip()
    if text == "null":
        return None
    if kind == "columns" and text[0] + text[-1] == "{}":
        entries = [_ENTRY.fullmatch(item) for item in split(text[1:-1]) if item]
        if not all(entries):
            raise InputError(
                f"{key}={text} is not understood: write {{COLUMN:VALUE,COLUMN:VALUE}}.", key=key
            )
        return {_unquoted(e[1].strip()): text_value(key, e[2], "values") for e in entries if e}
    listed = kind != "text" and text[0] + text[-1] == "[]"
    if listed or kind in ("names", "columns"):
        return [_unquoted(name) for name in split(text[1:-1] if listed else text) if name]
    return _unquoted(text)


def split(text: str) -> list[str]:
    """At the commas that are outside quotes and brackets."""
    items, closers = [""], [""]
    for character in text:
        quoted = closers[-1] in ("'", '"')
        if character == closers[-1]:
            closers.pop()
        elif not quoted and character in _CLOSERS:
            closers.append(_CLOSERS[character])
        elif (
            not quoted
            and character in "'\""
            and items[-1].rstrip()[-1:] in ("", "[", ",", "{", ":")
        ):
            closers.append(character)
        elif character == "," and len(closers) == 1:
            items.append("")
            continue
        items[-1] += character
    return [item.strip() for item in items]


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
